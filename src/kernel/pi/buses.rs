//! SPI0 and the I2C bus, for the services' own chips.

use embedded_hal::{
    i2c::{self, I2c as _},
    spi::{self, SpiDevice},
};

use super::Pi;
use crate::{
    board::{ChipSelect, I2c, PinInUse, Spi, i2c::queue},
    kernel::{Error, hardware::Buses},
};

impl Pi {
    fn i2c(&mut self, hz: u32) -> Result<I2c, PinInUse> {
        self.board.on_behalf_of("the kernel", |board| board.i2c(hz))
    }
}

impl Buses for Pi {
    fn claim_select(&mut self, select: ChipSelect, owner: &'static str) -> Result<(), Error> {
        Ok(self.board.on_behalf_of(owner, |board| board.spi(select, 0).map(drop))?)
    }

    fn release_select(&mut self, select: ChipSelect) {
        self.board.take_back(select);
    }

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
        Ok(self.i2c(hz)?.transaction(address, operations)?)
    }

    fn i2c_probe(&mut self, address: u8, hz: u32) -> Result<bool, Error> {
        Ok(self.i2c(hz)?.probe(address)?)
    }
}
