//! Standard input, key by key.

use std::{
    io::{Read, stdin},
    sync::mpsc::{Receiver, sync_channel},
    thread,
    time::Duration,
};

use anyhow::Result;
use crossterm::terminal;

use oledpi_host::system;

/// Ctrl-D and Ctrl-].
pub const QUIT_KEYS: [u8; 2] = [0x04, 0x1D];
pub const TICK: Duration = Duration::from_millis(20);

/// Standard input as it arrives. The channel closes at its end.
pub fn keyboard() -> Receiver<Vec<u8>> {
    let (sender, receiver) = sync_channel(16);
    thread::spawn(move || {
        let mut buffer = [0; 1024];
        while let Ok(count @ 1..) = stdin().read(&mut buffer)
            && sender.send(buffer[..count].to_vec()).is_ok()
        {}
    });
    receiver
}

/// The terminal passes on each key until this is dropped.
pub struct RawMode(());

impl RawMode {
    pub fn enter() -> Result<Self> {
        terminal::enable_raw_mode()?;
        let _old_consoles_cannot = system::pass_on_every_key();
        Ok(Self(()))
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        let _ = terminal::disable_raw_mode();
    }
}
