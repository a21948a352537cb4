//! The MCP3008, a bit at a time.

use crate::{Chip, SpiChip};

/// Eight 10-bit analogue inputs on SPI.
#[derive(Default)]
pub struct Mcp3008 {
    /// Each input as a reading, 0 to 1023.
    pub inputs: [u16; 8],
    /// Clocks since the start bit.
    clocks: Option<u32>,
    configuration: usize,
}

impl Chip for Mcp3008 {}

impl SpiChip for Mcp3008 {
    fn deselect(&mut self) {
        self.clocks = None;
        self.configuration = 0;
    }

    fn exchange(&mut self, mosi: u8) -> u8 {
        (0..8).rev().fold(0, |miso, bit| miso << 1 | u8::from(self.clock(mosi >> bit & 1 == 1)))
    }
}

impl Mcp3008 {
    /// Its clock's rating at 2.7 V, the nearest below 3.3 V.
    pub const MAX_HZ: u32 = 1_350_000;

    fn clock(&mut self, din: bool) -> bool {
        // An undriven line reads high here, to catch a driver that does not mask it.
        const FLOATING: bool = true;
        self.clocks = self.clocks.map(|clocks| clocks.saturating_add(1)).or(din.then_some(0));
        match self.clocks {
            Some(1..=4) => {
                self.configuration = self.configuration << 1 | usize::from(din);
                FLOATING
            }
            None | Some(0 | 5) => FLOATING,
            Some(clock @ 7..=16) => self.result() >> (16 - clock) & 1 == 1,
            // If the clock goes on, the result follows again, least significant bit first.
            Some(clock @ 17..=25) => self.result() >> (clock - 16) & 1 == 1,
            Some(_) => false,
        }
    }

    fn result(&self) -> u16 {
        let (single_ended, channel) = (self.configuration & 8 != 0, self.configuration & 7);
        let reference = if single_ended { 0 } else { self.inputs[channel ^ 1] };
        self.inputs[channel].saturating_sub(reference)
    }
}
