//! A plain serial terminal.

use std::{
    io::{IsTerminal, Write, stdin, stdout},
    sync::mpsc::TryRecvError,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};

use super::keyboard::{QUIT_KEYS, RawMode, TICK, keyboard};
use oledpi_host::{session::Session, system::stop};

/// After piped input ends, the replies are over when the line has been quiet for this long.
const LAST_WORDS: Duration = Duration::from_millis(500);

pub fn relay(session: &mut Session) -> Result<()> {
    let on_terminal = stdin().is_terminal();
    if on_terminal {
        eprintln!("Connected. Type help for the commands; Ctrl-D leaves.");
    }
    let _raw = on_terminal.then(RawMode::enter).transpose()?;
    stdout().write_all(&session.take_unread())?;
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
        session.take_unread();
        if !output.is_empty() {
            last_activity = Instant::now();
            unanswered_since = None;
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
