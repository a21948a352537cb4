//! The pins, from what was written to the GPIO block and from what is wired to them.

use super::{
    Model, Switch,
    registers::*,
    spi0::{CE0, CE1, Spi0},
};

pub const SDA: u8 = 2;
pub const SCL: u8 = 3;
pub const HEADER_PINS: u8 = 28;

/// New, old, and then new for good.
const BOUNCING_READS: u32 = 2;
const OUTPUT: u32 = 1;
const ALT0: u32 = 4;

pub struct Pins {
    function_select: [u32; 6],
    latch: u64,
    /// How often each pin's output has been set from low to high.
    pub rises: [u64; 64],
    /// The level that each pin's resistor pulls it to.
    pulls: [Option<bool>; 32],
    gppud: u32,
    /// The level that something outside drives on each pin.
    pub forced: [Option<bool>; HEADER_PINS as usize],
    /// Each switch that has been worked, whether it is closed, and for how many more reads it bounces.
    switches: Vec<(Switch, bool, u32)>,
}

impl Default for Pins {
    fn default() -> Self {
        // From power-on, GPIO0 to GPIO8 are pulled up and the rest down.
        let pulls = std::array::from_fn(|pin| Some(pin <= 8));
        Self {
            function_select: [0; 6],
            latch: 0,
            rises: [0; 64],
            pulls,
            gppud: 0,
            forced: Default::default(),
            switches: Vec::new(),
        }
    }
}

impl Pins {
    /// The Pi reboots. What is wired to it stays.
    pub fn reset(&mut self) {
        *self = Self {
            forced: self.forced,
            switches: std::mem::take(&mut self.switches),
            ..Self::default()
        };
    }

    /// Each chip has only its own pull registers, and they number up and down the other way round.
    pub fn write(&mut self, model: Model, register: u64, value: u32) {
        let before = self.latch;
        match (register, model) {
            (GPFSEL0..=GPFSEL5, _) => {
                self.function_select[(register - GPFSEL0) as usize / 4] = value
            }
            (GPSET0, _) => self.latch |= u64::from(value),
            (GPSET1, _) => self.latch |= u64::from(value) << 32,
            (GPCLR0, _) => self.latch &= !u64::from(value),
            (GPCLR1, _) => self.latch &= !(u64::from(value) << 32),
            (GPPUD, Model::Pi3) => self.gppud = value & 3,
            (GPPUDCLK0, Model::Pi3) => {
                let pull = [None, Some(false), Some(true), None][self.gppud as usize];
                for pin in (0..32).filter(|pin| value >> pin & 1 == 1) {
                    self.pulls[pin] = pull;
                }
            }
            (GPIO_PUP_PDN_CNTRL_REG0 | GPIO_PUP_PDN_CNTRL_REG1, Model::Pi4) => {
                let first = if register == GPIO_PUP_PDN_CNTRL_REG0 { 0 } else { 16 };
                for (index, pull) in self.pulls[first..][..16].iter_mut().enumerate() {
                    *pull =
                        [None, Some(true), Some(false), None][value as usize >> (2 * index) & 3];
                }
            }
            _ => {}
        }
        let risen = self.latch & !before;
        (0..64).filter(|pin| risen >> pin & 1 == 1).for_each(|pin| self.rises[pin] += 1);
    }

    pub fn work(&mut self, switch: Switch, closed: bool) {
        self.switches.retain(|known| known.0 != switch);
        self.switches.push((switch, closed, BOUNCING_READS));
    }

    /// The mock has no clock, so bouncing is counted in reads of the pins.
    pub fn note_read(&mut self) {
        for (.., bounces) in &mut self.switches {
            *bounces = bounces.saturating_sub(1);
        }
    }

    pub fn are_restless(&self) -> bool {
        self.switches
            .iter()
            .any(|&(switch, closed, bounces)| bounces > 0 || closed && switch.row.is_some())
    }

    fn is_switched_low(&self, pin: u8, spi: &Spi0) -> bool {
        self.switches.iter().any(|&(switch, closed, bounces)| {
            let makes_contact = closed != (bounces % 2 == 1);
            switch.pin == pin
                && makes_contact
                && switch.row.is_none_or(|row| self.driven(row, spi) == Some(false))
        })
    }

    fn function(&self, pin: u8) -> u32 {
        self.function_select[usize::from(pin / 10)] >> (pin % 10 * 3) & 7
    }

    pub fn is_alt0(&self, pin: u8) -> bool {
        self.function(pin) == ALT0
    }

    /// The level that the Pi drives on a pin, if it does.
    pub fn driven(&self, pin: u8, spi: &Spi0) -> Option<bool> {
        match (self.function(pin), pin) {
            (OUTPUT, _) => Some(self.latch >> pin & 1 == 1),
            (ALT0, CE0 | CE1) => Some(spi.select_level(pin)),
            _ => None,
        }
    }

    /// The level on a pin of the header. One that floats reads low.
    pub fn level(&self, pin: u8, spi: &Spi0) -> bool {
        // The board has strong resistors of its own on the I2C pins.
        let on_the_board = matches!(pin, SDA | SCL).then_some(true);
        let forced = self.forced[usize::from(pin)];
        let pull = self.pulls[usize::from(pin)];
        forced
            .or(self.driven(pin, spi))
            .or(self.is_switched_low(pin, spi).then_some(false))
            .or(on_the_board)
            .or(pull)
            .unwrap_or(false)
    }
}
