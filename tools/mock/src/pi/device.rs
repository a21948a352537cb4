//! What can be plugged into the bench.

use std::any::Any;

use crate::{Chip, I2cChip};

/// A mocked part of the Pi, or on its header. It has a method for each way in which the Pi can reach it, and
/// leaves out those that it has no use for. See [`Bench::plug`](super::Bench::plug).
pub trait Device: Chip + Any {
    /// Itself, or a part of it, if that has this address on I2C.
    fn on_i2c(&mut self, _address: u8) -> Option<&mut dyn I2cChip> {
        None
    }

    /// SPI0 shifts a byte out, whoever is selected.
    fn hear_spi(&mut self, _mosi: u8) {}

    /// A pin may have changed. `driven` gives the level that the Pi drives on each, if it does.
    fn watch_pins(&mut self, _driven: &dyn Fn(u8) -> Option<bool>) {}

    /// The Pi writes `value` to a register, or with `None` reads it. A part that is a controller inside
    /// the chip returns what is read from its own. The register counts from the peripheral base.
    fn access(&mut self, _register: u64, _value: Option<u32>) -> Option<u32> {
        None
    }

    /// The Pi reboots.
    fn reset_pi(&mut self) {}

    /// A few words about its state, for a person.
    fn status(&self) -> Option<String> {
        None
    }
}

/// Any I2C chip at an address, as a [`Device`].
pub struct AtAddress<C>(pub u8, pub C);

impl<C: I2cChip> Chip for AtAddress<C> {
    fn take_violations(&mut self) -> Vec<crate::Violation> {
        self.1.take_violations()
    }
}

impl<C: I2cChip> Device for AtAddress<C> {
    fn on_i2c(&mut self, address: u8) -> Option<&mut dyn I2cChip> {
        (address == self.0).then_some(&mut self.1)
    }
}
