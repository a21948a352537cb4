//! `oledpi console`

use std::{
    io::{IsTerminal, Write, stdin, stdout},
    sync::mpsc::TryRecvError,
    time::{Duration, Instant},
};

use anyhow::{Result, bail};

use super::{
    interactive,
    keyboard::{QUIT_KEYS, RawMode, TICK, keyboard},
    options::{Target, TargetOptions},
};
use crate::{
    session::Session,
    sim::{Simulator, Typing},
    stop,
};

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
        let Target { mut session, simulator, .. } = self.target.connect()?;
        match simulator {
            Some(simulator) if stdin().is_terminal() && stdout().is_terminal() => {
                session.write(b"info\n")?;
                interactive::watch(&mut session, &simulator, Vec::new())
            }
            Some(simulator) if !stdin().is_terminal() => feed(&mut session, &simulator),
            _ => relay(&mut session),
        }
    }
}

/// Gives piped input to the simulator, and its `@` lines to the mock.
fn feed(session: &mut Session, simulator: &Simulator) -> Result<()> {
    let (input, mut typing, mut line) = (keyboard(), Typing::default(), Vec::new());
    session.transcript = Some(Box::new(stdout()));
    let mut has_ended = false;
    while !(stop::requested() || has_ended && typing.is_done()) {
        let bytes = match input.try_recv() {
            Ok(bytes) => bytes,
            Err(TryRecvError::Disconnected) if !std::mem::replace(&mut has_ended, true) => {
                vec![b'\n']
            }
            Err(_) => Vec::new(),
        };
        for byte in bytes {
            line.push(byte);
            if matches!(byte, b'\r' | b'\n') {
                match &std::mem::take(&mut line)[..] {
                    [b'@', directive @ ..] => {
                        typing.push_directive(&String::from_utf8_lossy(directive))
                    }
                    command => typing.push_keys(command),
                }
            }
        }
        typing.advance(session, simulator)?.into_iter().try_for_each(|(_, outcome)| outcome)?;
        let deadline = Instant::now() + TICK;
        while let Some(line) = session.next_line(deadline)? {
            typing.heard(&line);
        }
    }
    Ok(())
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
