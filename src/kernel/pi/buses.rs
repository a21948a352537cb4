//! SPI0 and the I2C bus, for the features' own chips.

use embedded_hal::{
    i2c::{self, I2c as _},
    spi::{self, SpiDevice},
};

use super::Pi;
use crate::{
    board::{ChipSelect, Gpio, Spi, i2c::queue, pin_test},
    kernel::{Error, service::hardware::Buses},
};

impl Buses for Pi {
    fn spi_transaction(
        &mut self,
        select: ChipSelect,
        hz: u32,
        operations: &mut [spi::Operation<'_, u8>],
    ) -> Result<(), Error> {
        Ok(Spi::new(select, hz).transaction(operations)?)
    }

    fn i2c_is_busy(&self) -> bool {
        queue::is_busy()
    }

    fn i2c_transaction(
        &mut self,
        address: u8,
        hz: u32,
        operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), Error> {
        Ok(self.board.i2c(hz)?.transaction(address, operations)?)
    }

    fn i2c_probe(&mut self, address: u8, hz: u32) -> Result<bool, Error> {
        Ok(self.board.i2c(hz)?.probe(address)?)
    }

    fn i2c_pin_without_a_pull_up(&mut self) -> Option<Gpio> {
        queue::between_writes(pin_test::i2c_pin_without_a_pull_up)
    }
}
