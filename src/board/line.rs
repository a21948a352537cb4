//! What the mini-UART and the USB serial port have in common.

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
