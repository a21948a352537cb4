//! SPI, as a device and as a bare bus.

use embedded_hal::spi::{self, ErrorKind, Operation};

use super::{Mock, Pin, handle::Wired};
use crate::SpiChip;

/// What MISO reads while no chip drives it.
const FLOATING: u8 = 0xFF;

/// An `SpiDevice`: each transaction selects the chip.
pub struct Spi<C: SpiChip>(Mock<C>);

/// An `SpiBus`, which the chip hears while its [`chip_select`](Mock::chip_select) is low.
pub struct SpiBus<C: SpiChip>(Mock<C>);

impl<C: SpiChip> Mock<C> {
    /// The chip as an SPI device.
    pub fn spi(&self) -> Spi<C> {
        Spi(self.clone())
    }

    /// The bus, for a driver that moves chip select itself.
    pub fn spi_bus(&self) -> SpiBus<C> {
        SpiBus(self.clone())
    }

    /// The chip select that goes with [`spi_bus`](Self::spi_bus), active low.
    pub fn chip_select(&self) -> Pin {
        let mock = self.clone();
        Pin::new(move |high| mock.wired().select(!high))
    }
}

impl<C: SpiChip> Wired<C> {
    fn select(&mut self, selected: bool) {
        if std::mem::replace(&mut self.selected, selected) && !selected {
            self.chip.deselect();
            self.end_transfer(0);
        }
    }

    /// Sends `write` and fills `read`. The shorter is padded.
    fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), ErrorKind> {
        let length = read.len().max(write.len());
        let passed = self.admit(length);
        for index in 0..passed {
            let mosi = write.get(index).copied().unwrap_or(0);
            let miso = if self.selected { self.chip.exchange(mosi) } else { FLOATING };
            if let Some(slot) = read.get_mut(index) {
                *slot = miso;
            }
        }
        if passed < length {
            self.chip.excuse();
            return Err(ErrorKind::Other);
        }
        Ok(())
    }

    fn transfer_in_place(&mut self, bytes: &mut [u8]) -> Result<(), ErrorKind> {
        let write = bytes.to_vec();
        self.transfer(bytes, &write)
    }
}

impl<C: SpiChip> spi::ErrorType for Spi<C> {
    type Error = ErrorKind;
}

impl<C: SpiChip> spi::SpiDevice for Spi<C> {
    fn transaction(&mut self, operations: &mut [Operation<'_, u8>]) -> Result<(), ErrorKind> {
        let mut wired = self.0.wired();
        wired.select(true);
        let result = operations.iter_mut().try_for_each(|operation| match operation {
            Operation::Read(read) => wired.transfer(read, &[]),
            Operation::Write(write) => wired.transfer(&mut [], write),
            Operation::Transfer(read, write) => wired.transfer(read, write),
            Operation::TransferInPlace(bytes) => wired.transfer_in_place(bytes),
            Operation::DelayNs(_) => Ok(()),
        });
        wired.select(false);
        result
    }
}

impl<C: SpiChip> spi::ErrorType for SpiBus<C> {
    type Error = ErrorKind;
}

impl<C: SpiChip> spi::SpiBus for SpiBus<C> {
    fn read(&mut self, words: &mut [u8]) -> Result<(), ErrorKind> {
        self.transfer(words, &[])
    }

    fn write(&mut self, words: &[u8]) -> Result<(), ErrorKind> {
        self.transfer(&mut [], words)
    }

    fn transfer(&mut self, read: &mut [u8], write: &[u8]) -> Result<(), ErrorKind> {
        self.0.wired().transfer(read, write)
    }

    fn transfer_in_place(&mut self, words: &mut [u8]) -> Result<(), ErrorKind> {
        self.0.wired().transfer_in_place(words)
    }

    fn flush(&mut self) -> Result<(), ErrorKind> {
        Ok(())
    }
}
