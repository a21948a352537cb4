//! The MCP3008: eight 10-bit analogue inputs on SPI.

use embedded_hal::spi::SpiDevice;

/// The clock to give the chip. It is rated 1.35 MHz at 2.7 V, and has no rating at 3.3 V.
pub const CLOCK_HZ: u32 = 1_000_000;
/// The reading at the reference voltage.
pub const FULL_SCALE: u16 = 1023;

const START: u8 = 0x01;
const SINGLE_ENDED: u8 = 0x80;

/// One of the eight inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel(u8);

impl Channel {
    /// The first input.
    pub const CH0: Self = Self(0);

    /// Input `number`, if it is 0 to 7.
    pub const fn new(number: u8) -> Option<Self> {
        if number < 8 { Some(Self(number)) } else { None }
    }
}

/// The converter, on an SPI device in mode 0.
pub struct Mcp3008<S> {
    spi: S,
}

impl<S: SpiDevice> Mcp3008<S> {
    /// Wraps the SPI device. Nothing is sent.
    pub fn new(spi: S) -> Self {
        Self { spi }
    }

    /// Converts one input: 0 at ground, [`FULL_SCALE`] at the reference voltage.
    pub fn read(&mut self, channel: Channel) -> Result<u16, S::Error> {
        let mut bytes = [START, SINGLE_ENDED | channel.0 << 4, 0];
        self.spi.transfer_in_place(&mut bytes)?;
        // The chip does not drive the line before its ten bits.
        Ok(u16::from_be_bytes([bytes[1], bytes[2]]) & FULL_SCALE)
    }
}
