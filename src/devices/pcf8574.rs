//! The PCF8574: eight pins on I2C, each pulled low or left high.

use embedded_hal::i2c::I2c;

/// The clock that the chip is rated for.
pub const CLOCK_HZ: u32 = 100_000;
/// The addresses that it can be strapped to.
pub const ADDRESSES: core::ops::RangeInclusive<u8> = 0x20..=0x27;

/// The port expander.
pub struct Pcf8574<I> {
    i2c: I,
    address: u8,
}

impl<I: I2c> Pcf8574<I> {
    /// The chip at a 7-bit `address`. Nothing is sent.
    pub fn new(i2c: I, address: u8) -> Self {
        Self { i2c, address }
    }

    /// Sets all the pins, with P0 in bit 0.
    pub fn write(&mut self, levels: u8) -> Result<(), I::Error> {
        self.i2c.write(self.address, &[levels])
    }
}
