//! What a mocked chip does on its bus. Implement these to mock a chip of your own.

use crate::Violation;

/// Any mocked chip.
pub trait Chip: Send + 'static {
    /// The rules broken since the last call.
    fn take_violations(&mut self) -> Vec<Violation> {
        Vec::new()
    }

    /// The bus failed. The driver cannot know what arrived, so the chip may forgive it for a while.
    fn excuse(&mut self) {}
}

/// A chip on SPI.
pub trait SpiChip: Chip {
    /// Eight clocks while it is selected. Returns what it puts on MISO.
    fn exchange(&mut self, mosi: u8) -> u8;

    /// Chip select rose.
    fn deselect(&mut self);
}

/// A chip on I2C.
pub trait I2cChip: Chip {
    /// Whether it answers to its address.
    fn acknowledges(&self) -> bool {
        true
    }

    /// All that was written between two start or stop conditions, without the address.
    fn write(&mut self, bytes: &[u8]);

    /// The next byte of a read.
    fn read(&mut self) -> u8;

    /// A read is over.
    fn end_read(&mut self) {}
}
