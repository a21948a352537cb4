//! The PCF8574.

use crate::{Chip, I2cChip};

/// Eight pins on I2C. Each byte written sets all of them.
pub struct Pcf8574 {
    /// P0 is bit 0. They are high from power-on.
    pub levels: u8,
}

impl Default for Pcf8574 {
    fn default() -> Self {
        Self { levels: 0xFF }
    }
}

impl Chip for Pcf8574 {}

impl I2cChip for Pcf8574 {
    fn write(&mut self, bytes: &[u8]) {
        self.levels = bytes.last().copied().unwrap_or(self.levels);
    }

    fn read(&mut self) -> u8 {
        self.levels
    }
}
