//! SPI0, from what was written to it.

use std::collections::VecDeque;

use super::registers::{flags, spi_cs::*};

pub const CE1: u8 = 7;
pub const CE0: u8 = 8;
pub const MISO: u8 = 9;
pub const MOSI: u8 = 10;
pub const SCLK: u8 = 11;

const FIFO_BYTES: usize = 64;

#[derive(Default)]
pub struct Spi0 {
    cs: u32,
    pub clk: u32,
    /// Bytes were written, and DONE has not been read since.
    pub busy: bool,
    /// What a real SPI0 would have in its receive FIFO, and then the replies to the bytes that wait for room there.
    received: VecDeque<u8>,
}

impl Spi0 {
    pub fn write_cs(&mut self, value: u32) {
        self.cs = value;
        if value & CLEAR_RX != 0 {
            self.received.clear();
        }
    }

    /// CS as it reads if bytes take no time.
    pub fn status(&self) -> u32 {
        let count = self.received.len();
        self.cs & !(CLEAR_TX | CLEAR_RX | DONE | RXD | TXD | RXR | RXF)
            | flags([
                (DONE, self.is_active() && count <= FIFO_BYTES),
                (RXD, count > 0),
                (TXD, count < 2 * FIFO_BYTES),
                (RXR, count >= FIFO_BYTES * 3 / 4),
                (RXF, count >= FIFO_BYTES),
            ])
    }

    pub fn note_status(&mut self, value: u32) {
        self.busy &= value & DONE == 0;
    }

    pub fn receive(&mut self, miso: u8) {
        if self.received.len() < 2 * FIFO_BYTES {
            self.received.push_back(miso);
        }
    }

    pub fn read_fifo(&mut self) -> u8 {
        self.received.pop_front().unwrap_or(0)
    }

    pub fn is_active(&self) -> bool {
        self.cs & TA != 0
    }

    /// The pin that is the present transfer's chip select.
    pub fn addressed_select(&self) -> Option<u8> {
        [CE0, CE1].get((self.cs & SELECT) as usize).copied().filter(|_| self.is_active())
    }

    /// The level that it puts on CE0 or CE1.
    pub fn select_level(&self, pin: u8) -> bool {
        let active_high = self.cs & CSPOL0 << (CE0 - pin) != 0;
        active_high == (self.addressed_select() == Some(pin))
    }

    /// Modes 0 and 3 do.
    pub fn samples_on_rising_edge(&self) -> bool {
        (self.cs & CPHA != 0) == (self.cs & CPOL != 0)
    }

    pub fn sclk_hz(&self, core_hz: u32) -> u32 {
        match self.clk & 0xFFFE {
            0 => core_hz / 65_536,
            divider => core_hz / divider,
        }
    }
}
