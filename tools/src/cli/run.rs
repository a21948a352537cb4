//! `oledpi run`

use std::{
    io::stdout,
    path::PathBuf,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use oledpi_mock::Picture;

use super::{
    debug::{Gdb, gdb_command},
    files,
    keyboard::{InputLines, TICK},
    load,
    options::{RateOptions, ScreenshotOptions, SimulatorOptions, wait_for_life},
    script::{Script, follow_line},
    view,
};
use oledpi_host::{
    input::words::{FOR_EVER, duration},
    session::{Crashed, Session},
    sim::{Config, Simulator},
    system::stop,
};

const EXAMPLES: &str = "\
Examples:
  oledpi run --board pi4 --set panel=128x32 --set bus=i2c --set app=status --temperature 71
  oledpi run --send clear --send 'text Hello' --screenshot hello.png
  oledpi run --set bus=i2c --send '@adc 0=512' --send 'adc 0'
  oledpi run --for 9s --record demo.gif
  oledpi run --port /dev/ttyUSB0 --kernel kernel8.img
  oledpi run --port --gdb

A line that starts with @, typed or sent, goes to the simulated hardware: @key a, @turn 2, @gpio 17=0, @i2c 0x76:fa=81,
@adc 0=512, @temperature 71, @throttled 5, @fault power-loss, @usb unplug, @card pull, @wait 2s.";

/// Boot the kernel in QEMU with a simulated panel, or with --port load it into a board
///
/// On a terminal it shows the live picture above the console. With --send or --for, or with
/// piped lines in their place, it prints the console and the picture, and fails if a command or the program failed, the kernel
/// crashed or hung, or a hardware rule was broken.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Run {
    /// Load the kernel into the RAM of the board on this port, or of the only one that is plugged in
    #[arg(long, value_name = "DEVICE", conflicts_with_all = ["record", "wire", "vcd", "wav", "pty", "icount"])]
    port: Option<Option<String>>,
    /// As `oledpi install`: make the kernel the board's for good, with the file of --settings
    #[arg(long, conflicts_with_all = ["set", "send", "time", "record", "wire", "vcd", "wav", "gdb", "pty", "icount", "console_baud"])]
    install: bool,
    #[command(flatten)]
    rate: RateOptions,
    /// The rate at which the loaded kernel talks, if that is not 115200
    #[arg(long, value_name = "RATE", requires = "port", value_parser = clap::value_parser!(u32).range(300..))]
    console_baud: Option<u32>,
    #[command(flatten)]
    script: Script,
    #[command(flatten)]
    screenshot: ScreenshotOptions,
    /// Record the panel as an animated GIF
    #[arg(long, value_name = "FILE")]
    record: Option<PathBuf>,
    /// Record the bus, for `oledpi replay`
    #[arg(long, value_name = "FILE")]
    wire: Option<PathBuf>,
    /// Record the pins as a waveform
    #[arg(long, value_name = "FILE")]
    vcd: Option<PathBuf>,
    /// Record the buzzer's sound
    #[arg(long, value_name = "FILE")]
    wav: Option<PathBuf>,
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
        match &self.port {
            None if !self.install => self.in_the_simulator(),
            port => self.on_a_board(port.as_ref().and_then(Option::as_deref)),
        }
    }

    fn on_a_board(&self, port: Option<&str>) -> Result<()> {
        ensure!(
            !self.simulator.describes_a_mock(),
            "--port is for a real board, and does not go with the simulator's options"
        );
        if self.install {
            return files::install_on(
                || self.rate.open(port),
                self.timeout,
                &self.simulator.kernel,
            );
        }
        ensure!(
            self.gdb.is_none() || self.script.time.is_none() && !self.screenshot.is_wanted(),
            "on a board, --gdb runs until Ctrl-C, and does not go with --for or --screenshot"
        );
        let mut kernel = load::prepare(&self.simulator.kernel)?;
        let gdb =
            self.gdb.map(|port| kernel.hold_for_a_debugger().and_then(|()| Gdb::listen(port)));
        let gdb = gdb.transpose()?;
        let mut session = self.rate.open(port)?;
        session.patience = self.timeout;
        load::load(&mut session, kernel)?;
        if let Some(gdb) = gdb {
            let options = &self.simulator.kernel;
            let lines = load::set_command(options)?.into_iter().chain(self.script.send.clone());
            return gdb.serve(&mut session, options.kernel.as_deref(), false, lines.collect());
        }
        self.console_baud.map_or(Ok(()), |baud| session.listen_at(baud))?;
        let picture = load::follow(&mut session, &self.simulator.kernel, &self.script)?;
        if picture.is_none() && !self.screenshot.is_wanted() {
            return Ok(());
        }
        self.show(
            &picture
                .context("--screenshot needs a kernel with our console, and --send or --for")?,
        )
    }

    fn in_the_simulator(&self) -> Result<()> {
        let config = self.config()?;
        let simulator = Simulator::start(&config)?;
        let patience = if self.gdb.is_some() { FOR_EVER } else { self.timeout };
        let mut session = Session::new(simulator.clone(), patience);
        // Through a port, another kernel may be loaded.
        session.elf = config.kernel.elf.filter(|_| !self.pty);
        let notes = self.notes(&simulator);
        for note in &notes {
            say!("{note}");
        }

        let outcome = if self.script.is_left_to_a_person() && !self.pty {
            let has_console = self.simulator.kernel.kernel.is_none() && simulator.has_a_console();
            view::watch(&mut session, &simulator, notes, has_console)
        } else {
            session.transcript = Some(Box::new(stdout()));
            self.follow_script(&mut session, &simulator)
        };

        // Even after a failure: the picture may be what explains it.
        self.show(&simulator.finish()?)?;
        say!("{}", simulator.bench(view::side_panel).join(", "));
        view::print_typed(&simulator);
        match (outcome, simulator.check_rules()) {
            (Err(failure), Err(rules)) => bail!("{failure:#}\n{rules}"),
            (outcome, rules) => outcome.and(rules),
        }
    }

    fn show(&self, picture: &Picture) -> Result<()> {
        view::print_picture(picture);
        self.screenshot.save(picture)
    }

    fn config(&self) -> Result<Config> {
        let mut config = self.simulator.config()?;
        config.capture = self.wire.clone();
        config.waveform = self.vcd.clone();
        ensure!(
            self.wav.is_none() || config.wired.buzzer.is_some(),
            "no buzzer is wired; add --set buzzer=gpio12"
        );
        config.sound = self.wav.clone();
        config.recording =
            self.record.clone().map(|path| (path, self.screenshot.scale.unwrap_or(4).into()));
        config.pty = self.pty;
        config.count_instructions = self.icount;
        config.gdb_port = self.gdb;
        Ok(config)
    }

    fn notes(&self, simulator: &Simulator) -> Vec<String> {
        let gdb = self.gdb.map(|port| gdb_command(simulator.symbols().as_deref(), port));
        let console = simulator.pty().filter(|_| !simulator.uart_is_lent());
        let ports =
            [("The console", console), ("The Matrix Orbital display", simulator.orbital_port())];
        let ports = ports
            .into_iter()
            .filter_map(|(what, path)| Some(format!("{what} is on {}", path?.display())));
        gdb.into_iter().chain(ports).collect()
    }

    fn follow_script(&self, session: &mut Session, simulator: &Simulator) -> Result<()> {
        let has_console = wait_for_life(session, simulator, &self.simulator.kernel);
        // Somebody is at the other end of these, so they run until stopped.
        let is_attended = self.pty || self.gdb.is_some();
        if !is_attended || !self.script.send.is_empty() {
            let has_console = has_console?;
            self.script.follow(session, Some(simulator), has_console && !is_attended)?;
            // With its panel lit, a kernel that is stuck looks just like one that has finished.
            if !has_console && let Some(waiting) = simulator.awaited_register() {
                eprintln!("note: {waiting}");
            }
            return Ok(());
        }
        let end = Instant::now() + self.script.time.unwrap_or(FOR_EVER);
        let mut input = InputLines::new();
        let mut rest = || match self.attend(session, simulator, &mut input, end) {
            Err(_) if stop::requested() && self.script.time.is_none() => Ok(()),
            outcome => outcome,
        };
        let outcome = has_console.and_then(|_| rest());
        // The run has failed, but as on a board, the crashed kernel waits for the loader.
        let is_crash =
            |outcome: &Result<()>| outcome.as_ref().is_err_and(|error| error.is::<Crashed>());
        while self.pty && is_crash(&outcome) && is_crash(&rest()) {}
        outcome
    }

    /// Follows the console and takes lines until `end`. A bad line does not end the run.
    fn attend(
        &self,
        session: &mut Session,
        simulator: &Simulator,
        input: &mut InputLines,
        end: Instant,
    ) -> Result<()> {
        while Instant::now() < end {
            let Some(line) = input.next_line().filter(|line| !line.trim().is_empty()) else {
                session.idle(TICK)?;
                continue;
            };
            if self.pty && !line.trim_start().starts_with('@') {
                eprintln!("note: the console is on the pseudo-terminal; only @ lines count here");
            } else if let Err(error) = follow_line(&line, session, Some(simulator)) {
                if error.is::<Crashed>() {
                    return Err(error);
                }
                eprintln!("error: {error:#}");
            }
        }
        Ok(())
    }
}
