//! `oledpi run`

use std::{
    io::{IsTerminal, stdin, stdout},
    path::PathBuf,
    time::Duration,
};

use anyhow::{Result, bail, ensure};

use super::{
    interactive,
    options::{SimulatorOptions, wait_for_life},
};
use crate::{
    files::save_picture,
    session::Session,
    sim::{Debugger, Directive, Simulator},
    stop,
    words::{FOR_EVER, duration},
};

const EXAMPLES: &str = "\
Examples:
  oledpi run --board pi4 --set panel=128x32 --set bus=i2c --set app=status --temperature 71
  oledpi run --send clear --send 'text Hello' --screenshot hello.png
  oledpi run --set bus=i2c --send '@adc 0=512' --send 'adc 0'
  oledpi run --for 9s --record demo.gif

A line that starts with @, typed or sent, goes to the mock: @gpio 17=0, @i2c 0x76:fa=81,
@adc 0=512, @temperature 71, @throttled 5, @fault power-loss, @wait 2s.";

/// Boot the kernel in QEMU with a mocked panel
///
/// On a terminal it shows the live picture above the console. With --send or --for, or without a
/// terminal, it prints the console and the picture, and fails if a command failed, the kernel
/// crashed or hung, or a hardware rule was broken.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// A console command to run once the kernel is ready
    #[arg(long, value_name = "LINE", allow_hyphen_values = true)]
    send: Vec<String>,
    /// How long to go on after that, such as 2s or 500ms
    #[arg(long = "for", value_name = "TIME", value_parser = duration)]
    time: Option<Duration>,
    /// Write the last picture as PNG, or as PBM if the name ends in .pbm
    #[arg(long, value_name = "FILE")]
    screenshot: Option<PathBuf>,
    /// Record the panel as an animated GIF
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Image pixels for each of the panel's [default: 1 in a screenshot, 4 in a GIF]
    #[arg(long, value_parser = clap::value_parser!(u8).range(1..=32))]
    scale: Option<u8>,
    /// Record the bus, for `oledpi replay`
    #[arg(long, value_name = "FILE")]
    wire: Option<PathBuf>,
    /// Record the pins as a waveform
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Wait for a debugger on this port of the loopback address
    #[arg(long, value_name = "PORT", num_args = 0..=1, default_missing_value = "1234")]
    gdb: Option<u16>,
    /// Put the console on a pseudo-terminal, for programs that want a serial port
    #[arg(long, conflicts_with = "send")]
    pty: bool,
    /// Make the kernel's clock count instructions, a nanosecond each
    #[arg(long)]
    icount: bool,
    /// How long the kernel may be silent before it counts as hung
    #[arg(long, value_name = "TIME", value_parser = duration, default_value = "10s")]
    timeout: Duration,
    #[command(flatten)]
    simulator: SimulatorOptions,
}

impl Run {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        let simulator = self.start()?;
        let patience = if self.gdb.is_some() { FOR_EVER } else { self.timeout };
        let mut session = Session::new(simulator.clone(), patience);
        let scripted = !self.send.is_empty() || self.time.is_some();
        let notes = self.notes(&simulator);
        notes.iter().for_each(|note| say!("{note}"));

        let outcome = if !scripted && !self.pty && stdin().is_terminal() && stdout().is_terminal() {
            interactive::watch(&mut session, &simulator, notes)
        } else {
            session.transcript = Some(Box::new(stdout()));
            self.follow_script(&mut session, &simulator)
        };

        // Even after a failure: the picture may be what explains it.
        let picture = simulator.finish()?;
        say!("{}", picture.to_blocks().join("\n"));
        say!("{}", simulator.bench(interactive::side_panel).join(", "));
        if let Some(path) = &self.screenshot {
            save_picture(&picture.scaled(self.scale.unwrap_or(1).into()), path)?;
        }
        match (outcome, simulator.check_rules()) {
            (Err(failure), Err(rules)) => bail!("{failure:#}\n{rules}"),
            (outcome, rules) => outcome.and(rules),
        }
    }

    fn start(&self) -> Result<Simulator> {
        let mut config = self.simulator.config()?;
        config.capture = self.wire.clone();
        config.waveform = self.vcd.clone();
        config.recording = self.record.clone().map(|path| (path, self.scale.unwrap_or(4).into()));
        config.pty = self.pty;
        config.count_instructions = self.icount;
        if let Some(port) = self.gdb {
            let needs_stub = config.watchdog || !config.directives.is_empty();
            ensure!(
                !needs_stub,
                "inputs, faults and the watchdog need QEMU's gdb stub, so they do not go with --gdb"
            );
            config.debugger = Debugger::User(port);
        }
        Simulator::start(&config)
    }

    fn notes(&self, simulator: &Simulator) -> Vec<String> {
        let symbols =
            simulator.symbols().map(|path| format!(" {}", path.display())).unwrap_or_default();
        let gdb = self.gdb.map(|port| {
            format!("Waiting for a debugger: gdb-multiarch{symbols} -ex 'target remote 127.0.0.1:{port}'")
        });
        gdb.into_iter()
            .chain(simulator.pty().map(|path| format!("The console is on {}", path.display())))
            .collect()
    }

    fn follow_script(&self, session: &mut Session, simulator: &Simulator) -> Result<()> {
        let has_console = wait_for_life(session, simulator, &self.simulator.kernel)?;

        let mut failures = Vec::new();
        for line in &self.send {
            if let Some(directive) = line.trim_start().strip_prefix('@') {
                match Directive::parse(directive)? {
                    Directive::Wait(time) => session.idle(time)?,
                    directive => simulator.apply(directive)?,
                }
            } else if let Some(error) = session.command(line)?.error {
                failures.push(error);
            } else if line.trim().eq_ignore_ascii_case("reboot") {
                session.wait_until_ready()?;
            }
        }

        // Somebody is at the other end of these, so they run until stopped.
        let open_ended = self.send.is_empty() && (self.pty || self.gdb.is_some());
        match self.time {
            None if open_ended => session
                .idle(FOR_EVER)
                .or_else(|error| if stop::requested() { Ok(()) } else { Err(error) })?,
            time => session.idle(time.unwrap_or_default())?,
        }
        // A hang looks like idling. Our console can be asked, without changing anything.
        if has_console && !self.pty && self.gdb.is_none() {
            session.transcript = None;
            session.run("state")?;
        }
        ensure!(failures.is_empty(), "a command failed: {}", failures.join("; "));
        Ok(())
    }
}
