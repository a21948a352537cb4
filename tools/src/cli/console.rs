//! `oledpi console`, and the keyboard handling that it shares with `oledpi run`.

use std::{
    io::{IsTerminal, Read, Write, stdin, stdout},
    sync::mpsc::{Receiver, TryRecvError, sync_channel},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};
use crossterm::terminal;

use super::{
    interactive,
    options::{Target, TargetOptions},
};
use crate::{session::Session, stop};

pub const CTRL_C: u8 = 0x03;
/// Ctrl-D and Ctrl-].
pub const QUIT_KEYS: [u8; 2] = [0x04, 0x1D];
pub const TICK: Duration = Duration::from_millis(20);
/// After piped input ends, the replies are over when the line has been quiet for this long.
const LAST_WORDS: Duration = Duration::from_millis(500);

/// Open a serial terminal on the kernel's console; Ctrl-D leaves
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  oledpi console\n  oledpi console --port /dev/ttyUSB1")]
pub struct Console {
    #[command(flatten)]
    target: TargetOptions,
}

impl Console {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        let Target { mut session, simulator } = self.target.connect()?;
        match simulator {
            Some(simulator) if stdin().is_terminal() && stdout().is_terminal() => {
                session.write(b"info\n")?;
                interactive::watch(&mut session, &simulator, Vec::new())
            }
            _ => relay(&mut session),
        }
    }
}

fn relay(session: &mut Session) -> Result<()> {
    let on_terminal = stdin().is_terminal();
    if on_terminal {
        eprintln!("Connected. Type help for the commands; Ctrl-D leaves.");
    }
    let _raw = on_terminal.then(RawMode::enter).transpose()?;
    let keys = keyboard();
    let (mut last_activity, mut unanswered_since) = (Instant::now(), None);
    while !stop::requested() {
        match keys.try_recv() {
            Ok(bytes) if on_terminal && bytes.iter().any(|key| QUIT_KEYS.contains(key)) => break,
            Ok(bytes) => {
                session.write(&bytes)?;
                last_activity = Instant::now();
                // The console echoes whatever is printable.
                unanswered_since =
                    unanswered_since.or(bytes[0].is_ascii_graphic().then_some(last_activity));
            }
            Err(TryRecvError::Disconnected)
                if unanswered_since.is_none() && last_activity.elapsed() > LAST_WORDS =>
            {
                break;
            }
            Err(_) => {}
        }
        let output = session.read(TICK)?;
        session.forget_lines();
        if !output.is_empty() {
            (last_activity, unanswered_since) = (Instant::now(), None);
            stdout().write_all(&output)?;
            stdout().flush()?;
        }
        if unanswered_since.take_if(|since| since.elapsed() > session.patience).is_some() {
            // A person may be about to plug the board in; a script will not.
            let complaint = session.no_answer("echo");
            if on_terminal { eprint!("\r\n{complaint}\r\n") } else { bail!("{complaint}") }
        }
    }
    Ok(())
}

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
        Ok(Self(()))
    }
}

impl Drop for RawMode {
    fn drop(&mut self) {
        let _ = terminal::disable_raw_mode();
    }
}
