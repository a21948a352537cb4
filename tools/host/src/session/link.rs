//! The serial line under a session, and the bytes that steer it.

use std::{
    fs::File,
    time::{Duration, Instant},
};

use anyhow::Result;
use base64::prelude::*;

use super::sharing::Sharing;

pub const USUAL_BAUD: u32 = 115_200;
/// A zero returns the board to the usual rate, at whichever rate it is sent.
pub const SLOW_DOWN: &[u8] = b"\0";
/// How long the board gets for that.
pub const SLOWING_TIME: Duration = Duration::from_millis(10);
/// A PC may take this long to give a board that has restarted its USB port again.
pub const RETURN_TIME: Duration = Duration::from_secs(15);
/// Ctrl-U, which drops any half-typed line and any noise.
pub const KILL_LINE: &[u8] = b"\x15";

/// Stops a kernel even if it reads no input. One that cannot be stopped ignores it.
pub const BREAK_IN: &[u8] = b"\x1ehalt\x15";

/// A request's line, without its end.
pub fn request(name: &str, number: u32, bytes: &[u8]) -> String {
    let argument = [&number.to_le_bytes(), bytes].concat();
    let check = crc32fast::hash(&argument).to_le_bytes();
    format!("\x1e{name} {}", BASE64_STANDARD_NO_PAD.encode([&check, &argument[..]].concat()))
}

/// A serial line.
pub trait Link: Send {
    fn write(&mut self, bytes: &[u8]) -> Result<()>;
    /// What has arrived, or nothing after `timeout`.
    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>>;
    /// What it means, and what to do, when nothing has come back for `time`. If the kernel
    /// `has_console`, it owes an answer.
    fn silence(&self, time: Duration, has_console: bool) -> String;

    /// Whether it is the board's own USB port. That has no rate, misses the banner, and goes away
    /// whenever the board restarts.
    fn is_the_boards_usb(&self) -> bool {
        false
    }

    /// Whether that port has gone and come back since the last call.
    fn take_return(&mut self) -> bool {
        false
    }

    /// Only a real port is shared with other programs.
    fn sharing(&self) -> Option<&Sharing> {
        None
    }

    /// For just before it is closed: while the result is open, the board's words wait for whoever is next.
    fn keep_open(&mut self) -> Option<File> {
        None
    }

    /// Only a real port has a rate.
    fn set_baud(&mut self, _: u32) -> Result<()> {
        Ok(())
    }

    /// The board's own clock, where it can be read and may run slower than ours.
    fn board_time(&self) -> Result<Option<Duration>> {
        Ok(None)
    }

    /// A model of the line keeps its own time.
    fn now(&self) -> Instant {
        Instant::now()
    }
}
