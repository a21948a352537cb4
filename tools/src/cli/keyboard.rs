//! Standard input, key by key.

use std::{
    io::{Read, stdin},
    sync::mpsc::{Receiver, TryRecvError, sync_channel},
    thread,
    time::Duration,
};

use anyhow::Result;
use crossterm::terminal;

use oledpi_host::{input::text::Decoder, system};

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

/// Standard input, a line at a time.
pub struct InputLines {
    /// `None` after its end.
    input: Option<Receiver<Vec<u8>>>,
    decoder: Decoder,
    text: String,
}

impl InputLines {
    pub fn new() -> Self {
        let input = system::may_read_the_input().then(keyboard);
        Self { input, decoder: Decoder::default(), text: String::new() }
    }

    pub fn has_ended(&self) -> bool {
        self.input.is_none() && self.text.is_empty()
    }

    /// The next line that has arrived.
    pub fn next_line(&mut self) -> Option<String> {
        loop {
            if let Some(end) = self.text.find(['\r', '\n']) {
                let line: String = self.text.drain(..=end).collect();
                return Some(line.trim_matches(['\r', '\n', '\0', '\u{FEFF}']).to_owned());
            }
            match self.input.as_ref()?.try_recv() {
                Ok(bytes) => self.text += &self.decoder.feed(&bytes),
                Err(TryRecvError::Empty) => return None,
                Err(TryRecvError::Disconnected) => {
                    self.input = None;
                    self.text += &(self.decoder.finish() + "\n");
                }
            }
        }
    }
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
