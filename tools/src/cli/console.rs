//! `oledpi console`

use std::{
    io::{IsTerminal, stdin, stdout},
    sync::mpsc::TryRecvError,
    time::Instant,
};

use anyhow::Result;

use super::{
    debug::{Gdb, join},
    keyboard::{TICK, keyboard},
    options::{Target, TargetOptions},
    relay::relay,
    view,
};
use oledpi_host::{
    session::Session,
    sim::{Simulator, Typing},
    system::stop,
};

/// Open a serial terminal on the kernel's console; Ctrl-D leaves
///
/// With --kernel and the ELF file of what a board runs, it names the calls of a crash or a hang, even of one
/// that has happened already.
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  oledpi console\n  oledpi console --port /dev/ttyUSB1\n  oledpi console --kernel kernel8.elf --gdb"
)]
pub struct Console {
    /// The rate at which the kernel talks, if that is not 115200
    #[arg(long, value_name = "RATE", value_parser = clap::value_parser!(u32).range(300..))]
    console_baud: Option<u32>,
    /// Serve gdb for the board, on this port of the loopback address
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "1234")]
    gdb: Option<u16>,
    #[command(flatten)]
    target: TargetOptions,
}

impl Console {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        if (self.gdb.is_some() || self.target.kernel().is_some())
            && let Some(mut session) = self.target.board_to_join(self.gdb.is_some())?
        {
            let (kernel, gdb) =
                (crate::load_kernel(self.target.kernel())?, self.gdb.map(Gdb::listen).transpose()?);
            join(&mut session, &kernel)?;
            session.elf = kernel.elf;
            return match gdb {
                Some(gdb) => gdb.serve(&mut session, self.target.kernel(), true, Vec::new()),
                None => relay(&mut session),
            };
        }
        let Target { mut session, simulator, has_console } = self.target.connect()?;
        self.console_baud.map_or(Ok(()), |baud| session.listen_at(baud))?;
        match simulator {
            Some(simulator) if stdin().is_terminal() && stdout().is_terminal() => {
                session.write(b"info\n")?;
                view::watch(&mut session, &simulator, Vec::new(), has_console)
            }
            Some(simulator) if !stdin().is_terminal() => feed(&mut session, &simulator),
            _ => relay(&mut session),
        }
    }
}

/// Gives piped input to the simulator, and its `@` lines to the mock.
fn feed(session: &mut Session, simulator: &Simulator) -> Result<()> {
    let input = keyboard();
    let mut typing = Typing::default();
    let mut line = Vec::new();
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
            match byte {
                b'\r' | b'\n' => typing.push_line(&std::mem::take(&mut line)),
                // The end of telnet's line end.
                0 if line.is_empty() => {}
                _ => line.push(byte),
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
