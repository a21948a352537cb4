//! Pin functions, both chips' pulls, switches, and a device that holds SDA low.

use core::ops::Range;
use std::vec::Vec;

use crate::board::Pull;

const SDA: usize = 2;
const SCL: usize = 3;
const OUTPUT: u32 = 1;
/// What a pull-up takes to raise the column of a hand-wired matrix.
const RISING_NS: u64 = 28_000;

#[derive(Default)]
pub struct Gpio {
    gpfsel: [u32; 6],
    latch: u32,
    pub pulls: [Option<Pull>; 28],
    /// The value, and when it was written.
    gppud: (u32, u64),
    /// A device holds SDA low for this many more pulses of SCL.
    pub sda_held_for: u32,
    pub stop_conditions: u32,
    pub now: u64,
    /// A pin, the pin that a switch joins it to or else ground, and when it does.
    pub contacts: Vec<(usize, Option<usize>, Range<u64>)>,
    /// Each pin that has been driven high, and when.
    pub rises: Vec<(usize, u64)>,
    /// The longest time between two reads of the levels, and when the last was.
    pub reads: (u64, Option<u64>),
    risen_at: [u64; 28],
}

impl Gpio {
    pub fn function(&self, pin: usize) -> u32 {
        self.gpfsel[pin / 10] >> (pin % 10 * 3) & 7
    }

    pub fn is_high(&self, pin: usize) -> bool {
        match self.function(pin) {
            _ if pin == SDA && self.sda_held_for > 0 => false,
            OUTPUT => self.latch >> pin & 1 == 1,
            _ if self.now < self.risen_at[pin] => false,
            _ => self.pulls[pin] == Some(Pull::Up) && !self.is_switched_low(pin),
        }
    }

    fn is_switched_low(&self, pin: usize) -> bool {
        let is_low = |row: usize| self.function(row) == OUTPUT && !self.is_high(row);
        let mut closed = self.contacts.iter().filter(|contact| contact.2.contains(&self.now));
        closed.any(|&(switched, row, _)| switched == pin && row.is_none_or(is_low))
    }

    pub fn access(&mut self, offset: usize, value: Option<u32>, is_pi4: bool, now: u64) -> u32 {
        let (sda, scl) = (self.is_high(SDA), self.is_high(SCL));
        match (offset, value, is_pi4) {
            (0x00..=0x14, None, _) => return self.gpfsel[offset / 4],
            (0x00..=0x14, Some(value), _) => {
                for &(column, ..) in self.contacts.iter().filter(|contact| contact.1.is_some()) {
                    if self.is_switched_low(column) {
                        self.risen_at[column] = now + RISING_NS;
                    }
                }
                self.gpfsel[offset / 4] = value;
            }
            (0x1C, Some(value), _) => {
                self.latch |= value;
                self.rises.push((value.trailing_zeros() as usize, now));
            }
            // The green LED.
            (0x20 | 0x2C, Some(_), _) => {}
            (0x28, Some(value), _) => self.latch &= !value,
            (0x34, None, _) => {
                self.reads = (self.reads.0.max(now - self.reads.1.unwrap_or(now)), Some(now));
                return (0..28).map(|pin| u32::from(self.is_high(pin)) << pin).sum();
            }
            (0x94, Some(value), false) => self.gppud = (value, now),
            // The card's pins, which its own model follows.
            (0x9C, Some(_), false) => {}
            (0x98, Some(pins), false) => {
                for pin in (0..28).filter(|pin| pins >> pin & 1 == 1) {
                    assert!(now - self.gppud.1 >= 5000, "GPPUD has not settled");
                    self.pulls[pin] =
                        Some([Pull::None, Pull::Down, Pull::Up][self.gppud.0 as usize]);
                }
            }
            (0xE4 | 0xE8, _, true) => {
                let codes = [None, Some(Pull::Up), Some(Pull::Down)];
                let pulls = (0..32).step_by(2).zip(&mut self.pulls[(offset - 0xE4) * 4..]);
                let Some(value) = value else {
                    let code = |pull: &Option<Pull>| {
                        codes.iter().position(|code| code == pull).unwrap() as u32
                    };
                    return pulls.map(|(shift, pull)| code(pull) << shift).sum();
                };
                pulls.for_each(|(shift, pull)| *pull = codes[(value >> shift & 3) as usize]);
            }
            _ => panic!("this chip has no GPIO register {offset:#x}"),
        }
        for pin in [SDA, SCL] {
            assert!(self.function(pin) != OUTPUT || self.latch >> pin & 1 == 0, "I2C driven high");
        }
        self.stop_conditions += u32::from(scl && !sda && self.is_high(SDA));
        if scl && !self.is_high(SCL) {
            self.sda_held_for = self.sda_held_for.saturating_sub(1);
        }
        0
    }
}
