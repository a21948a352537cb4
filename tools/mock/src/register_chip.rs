//! The kind of chip that most I2C sensors are.

use crate::{Chip, I2cChip};

/// 256 registers of a byte. A write's first byte sets the pointer, which then counts up.
pub struct RegisterChip {
    /// By their number.
    pub registers: [u8; 256],
    pointer: u8,
}

impl Default for RegisterChip {
    fn default() -> Self {
        Self { registers: [0; 256], pointer: 0 }
    }
}

impl RegisterChip {
    /// Puts `values` in the registers from `first` on, and leaves the pointer.
    pub fn set(&mut self, first: u8, values: &[u8]) {
        for (number, &value) in (usize::from(first)..).zip(values) {
            self.registers[number % 256] = value;
        }
    }
}

impl Chip for RegisterChip {}

impl I2cChip for RegisterChip {
    fn write(&mut self, bytes: &[u8]) {
        if let [first, values @ ..] = bytes {
            self.set(*first, values);
            self.pointer = first.wrapping_add(values.len() as u8);
        }
    }

    fn read(&mut self) -> u8 {
        let value = self.registers[usize::from(self.pointer)];
        self.pointer = self.pointer.wrapping_add(1);
        value
    }
}
