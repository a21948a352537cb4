//! What the mini-UART and the USB serial port have in common.

use crate::arch::trap::{self, Want};

/// With no more than this unsent, the longest reply still fits in a port's queue.
pub const LONGEST_BACKLOG: usize = 2048;

/// What arrived next on a console.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Received {
    Byte(u8),
    /// Bytes were lost here.
    Overrun,
    /// The other end closed its port here.
    HangUp,
}

pub fn with_crlf(bytes: &[u8]) -> impl Iterator<Item = u8> {
    bytes.iter().flat_map(|&byte| (byte == b'\n').then_some(b'\r').into_iter().chain([byte]))
}

/// Listens in the interrupt for the bytes with which a tool stops a kernel, even one that reads no input.
#[derive(Default)]
pub struct BreakIn(usize);

impl BreakIn {
    /// No text has the first, and the last has any console drop them all.
    const BYTES: &[u8] = b"\x1ehalt\x15";

    pub const fn new() -> Self {
        Self(0)
    }

    pub fn hear(&mut self, byte: u8) {
        let goes_on = Self::BYTES.get(self.0) == Some(&byte);
        self.0 = if goes_on { self.0 + 1 } else { usize::from(byte == Self::BYTES[0]) };
        if self.0 == Self::BYTES.len() {
            trap::stop_soon(Want::ByATool);
        }
    }
}
