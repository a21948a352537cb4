//! The handle on a running simulation, and the thread that keeps it going.

use std::{
    io::{BufRead, BufReader, Write},
    path::{Path, PathBuf},
    process::ChildStdin,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError, Weak},
    thread,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow, ensure};
use oledpi::kernel::settings::{OrbitalPort, Settings};
use oledpi_mock::{Picture, pi::Bench, usb::Usb};

use super::{
    Config, Directive,
    machine::Machine,
    orbital, parts,
    state::{PANEL_FRAME, QUIET_TIME, State},
};
use crate::{
    kernel::{backtrace, symbols::Symbols},
    session::Link,
    system::{Source, wait_for_input},
};

/// A handle on a running simulation, which ends with the last handle.
#[derive(Clone)]
pub struct Simulator(Arc<Shared>);

struct Shared {
    state: Mutex<State>,
    changed: Condvar,
    console_input: Mutex<ChildStdin>,
    pty: Option<PathBuf>,
    orbital: Option<PathBuf>,
    wired: Settings,
}

impl Simulator {
    pub fn start(config: &Config) -> Result<Self> {
        Self::start_with(config, |_| Ok(()))
    }

    /// Like `start`, but `inspect` first gets the machine halted at reset.
    pub fn start_with(
        config: &Config,
        inspect: impl FnOnce(&mut Machine) -> Result<()>,
    ) -> Result<Self> {
        let mut state = State::start(config, inspect)?;
        let sources = state.machine.sources()?;
        let pty = state.qemu.process.stdout.take().map(pty_name).transpose()?;
        let console_input = Mutex::new(state.qemu.process.stdin.take().context("no console pipe")?);
        let orbital = match config.wired.orbital {
            Some(OrbitalPort::Usb) if config.board.can_be_a_usb_device() => {
                Some(orbital::Terminal::open()?)
            }
            Some(OrbitalPort::Uart) if pty.is_none() => Some(orbital::Terminal::open()?),
            _ => None,
        };
        let shared = Arc::new(Shared {
            orbital: orbital.as_ref().map(|terminal| terminal.name.clone()),
            state: Mutex::new(state),
            changed: Condvar::new(),
            console_input,
            pty,
            wired: config.wired,
        });
        let weak = Arc::downgrade(&shared);
        if let Some(terminal) = orbital {
            let weak = weak.clone();
            thread::spawn(move || {
                terminal.relay(|bytes| Self(weak.upgrade()?).exchange(bytes).ok())
            });
        }
        thread::spawn(move || follow(&weak, &sources));
        Ok(Self(shared))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// After all that the kernel has done so far.
    fn present_state(&self) -> MutexGuard<'_, State> {
        let mut state = self.state();
        // A reply on the pseudo-terminal can overtake the trace. A failure is for the other thread to find.
        if self.0.pty.is_some() && state.ended.is_none() {
            let _ = state.machine.follow_trace();
        }
        state
    }

    /// Looks at the mocked hardware.
    pub fn bench<R>(&self, look: impl FnOnce(&Bench) -> R) -> R {
        look(&self.present_state().machine.bench)
    }

    /// The glass, between two updates if there is a pause soon.
    pub fn picture(&self) -> Picture {
        let wait = self.0.changed.wait_timeout_while(self.state(), 20 * QUIET_TIME, |state| {
            !state.is_quiet() && state.ended.is_none()
        });
        wait.unwrap_or_else(PoisonError::into_inner).0.view()
    }

    /// The glass at this very moment, as a person sees it.
    pub fn view(&self) -> Picture {
        self.present_state().view()
    }

    pub fn wired(&self) -> &Settings {
        &self.0.wired
    }

    /// All that the PC has been typed, with other keys as `<ctrl+c>`.
    pub fn typed(&self) -> String {
        self.bench(|bench| parts::typed(bench, self.0.wired.layout))
    }

    /// The temperature that was last put in, in thousandths of a degree.
    pub fn temperature(&self) -> Option<i32> {
        self.state().inputs.firmware.temperature.flatten()
    }

    /// Acts on the USB controller or its PC.
    pub fn with_usb<R>(&self, action: impl FnOnce(&mut Usb) -> R) -> Result<R> {
        let mut state = self.state();
        let result = action(state.machine.usb()?);
        state.machine.keep_up_with_usb()?;
        let State { console, machine, .. } = &mut *state;
        console.gather(&mut machine.bench);
        self.0.changed.notify_all();
        Ok(result)
    }

    /// Waits until the board is on the bus and that `is_done`, unless the board stays away.
    pub(super) fn await_usb(&self, is_done: impl Fn(&Usb) -> bool) {
        const TO_CONNECT: Duration = Duration::from_secs(3);
        const TO_ENUMERATE: Duration = Duration::from_secs(20);
        let started = Instant::now();
        let _ = self.0.changed.wait_timeout_while(self.state(), TO_ENUMERATE, |state| {
            let Some(usb) = state.machine.bench.device::<Usb>().filter(|_| state.ended.is_none())
            else {
                return false;
            };
            if usb.controller.is_connected() {
                return !is_done(usb);
            }
            state.console.has_given_up |= started.elapsed() > TO_CONNECT || usb.controller.is_dead;
            !state.console.has_given_up
        });
    }

    /// Returns whether the bytes have gone to the USB port.
    fn write_to_usb(&self, bytes: &[u8]) -> Result<bool> {
        if !self.state().console.talks_over_usb {
            return Ok(false);
        }
        self.await_usb(|usb| usb.pc.is_ready() || !usb.pc.is_there());
        let mut state = self.state();
        let pc = &mut state.machine.usb()?.pc;
        let is_ready = pc.is_ready();
        if is_ready {
            pc.port.to_board.extend(bytes);
        }
        state.console.last_wrote_to_the_uart = !is_ready;
        drop(state);
        self.with_usb(|_| is_ready)
    }

    fn write_to_the_uart(&self, bytes: &[u8]) -> Result<()> {
        let mut input = self.0.console_input.lock().unwrap_or_else(PoisonError::into_inner);
        input.write_all(bytes).context("QEMU ended")
    }

    /// Sends bytes to the Matrix Orbital port, and returns what that has said.
    fn exchange(&self, bytes: &[u8]) -> Result<Vec<u8>> {
        const MOST_WAITING: usize = 4096;
        const TO_BOOT: Duration = Duration::from_secs(5);
        if self.uart_is_lent() {
            // A program may start as soon as it knows the port, and never sends its first screen again.
            let is_booting = |state: &mut State| {
                state.machine.bench.panel_bytes == 0 && state.started.elapsed() < TO_BOOT
            };
            drop(self.0.changed.wait_timeout_while(self.state(), TO_BOOT, is_booting));
            self.write_to_the_uart(bytes)?;
            return Ok(self
                .state()
                .console
                .of_the_lent_uart
                .replace(Vec::new())
                .unwrap_or_default());
        }
        // A program that writes faster than the board reads is made to wait.
        self.await_usb(|usb| usb.pc.second_port.to_board.len() < MOST_WAITING);
        let mut state = self.state();
        ensure!(state.ended.is_none(), "the simulation has ended");
        let port = &mut state.machine.usb()?.pc.second_port;
        port.to_board.extend(bytes);
        Ok(std::mem::take(&mut port.from_board))
    }

    /// Whether it is a Matrix Orbital port, and so has no banner and no console.
    pub fn uart_is_lent(&self) -> bool {
        self.0.wired.orbital == Some(OrbitalPort::Uart)
    }

    pub fn has_a_console(&self) -> bool {
        !self.uart_is_lent() || self.state().console.talks_over_usb
    }

    pub(super) fn apply_at_once(&self, directive: &Directive) -> Result<()> {
        let State { machine, inputs, .. } = &mut *self.state();
        inputs.halt(machine)?;
        let applied = inputs.apply(machine, directive);
        inputs.resume(machine)?;
        applied
    }

    /// The kernel's clock. It stands still whenever the mock or a debugger has the kernel stopped.
    pub fn kernel_time(&self) -> Result<Duration> {
        let mut state = self.state();
        let time = state.machine.kernel_time();
        // That may have read trace which the other thread was waiting for.
        self.0.changed.notify_all();
        time
    }

    /// Whether the kernel is at rest, or has moved something in the later half of `time`.
    /// Otherwise it is going round in a loop.
    pub fn is_healthy(&self, time: Duration) -> bool {
        let State { machine, inputs, writes, .. } = &mut *self.state();
        writes.0 > 0 && writes.1.elapsed() < time / 2 || inputs.is_asleep(machine).unwrap_or(false)
    }

    /// Says which register the kernel keeps reading, if it does nothing else.
    pub fn awaited_register(&self) -> Option<String> {
        let before = self.bench(|bench| (bench.accesses, bench.writes));
        thread::sleep(Duration::from_millis(100));
        let access = self.bench(|bench| {
            bench.awaited().filter(|_| bench.accesses > before.0 && bench.writes == before.1)
        })?;
        Some(format!(
            "the kernel waits on {}, which stays at {:#x}; a real board may do more there than the simulator",
            access.register(),
            access.value
        ))
    }

    /// The calls that the kernel is in, the innermost first.
    fn whereabouts(&self) -> Result<Vec<String>> {
        const ATTEMPTS: u32 = 5;
        let mut best = Vec::new();
        // It may be caught in an interrupt's handler, or just after its watchdog has restarted it.
        for _ in 0..ATTEMPTS {
            thread::sleep(Duration::from_millis(50));
            let State { machine, inputs, elf, .. } = &mut *self.state();
            inputs.halt(machine)?;
            let mut registers = [0; _];
            for (number, value) in (0..).zip(&mut registers) {
                *value = machine.register(number)?;
            }
            best = match elf.as_deref().and_then(Symbols::of) {
                Some(symbols) => backtrace::calls(&symbols, registers, &mut |address| {
                    machine.word(address).ok().map(u64::from)
                }),
                None => vec![format!("  at {:#x}", registers[backtrace::PC])],
            };
            inputs.resume(machine)?;
            if best.iter().any(|line| line.starts_with('>')) {
                break;
            }
        }
        Ok(best)
    }

    /// Fails if the kernel has broken a rule.
    pub fn check_rules(&self) -> Result<()> {
        let broken = self
            .bench(|bench| bench.violations.iter().map(ToString::to_string).collect::<Vec<_>>());
        ensure!(broken.is_empty(), "rule broken: {}", broken.join("\nrule broken: "));
        Ok(())
    }

    pub fn pty(&self) -> Option<&Path> {
        self.0.pty.as_deref()
    }

    /// The pseudo-terminal of the Matrix Orbital port.
    pub fn orbital_port(&self) -> Option<&Path> {
        self.0.orbital.as_deref().or(self.pty().filter(|_| self.uart_is_lent()))
    }

    /// The kernel's symbols, for a user's debugger.
    pub fn symbols(&self) -> Option<PathBuf> {
        Some(self.state().files.path().join("kernel8.elf")).filter(|path| path.exists())
    }

    /// Ends QEMU, completes the recordings, and returns the last picture.
    pub fn finish(&self) -> Result<Picture> {
        let picture = self.picture();
        self.state().finish(&picture)?;
        Ok(picture)
    }
}

impl Link for Simulator {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        if self.write_to_usb(bytes)? {
            return Ok(());
        }
        ensure!(!self.uart_is_lent(), "there is no console, since oled.orbital=uart has its line");
        self.write_to_the_uart(bytes)
    }

    /// The output comes from the trace, so when a reply is read the mock has seen all before it.
    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        let wait = self.0.changed.wait_timeout_while(self.state(), timeout, |state| {
            state.console.gather(&mut state.machine.bench);
            state.console.output.is_empty() && state.ended.is_none()
        });
        let mut state = wait.unwrap_or_else(PoisonError::into_inner).0;
        let output = std::mem::take(&mut state.console.output);
        match &state.ended {
            Some(reason) if output.is_empty() => Err(anyhow!("{reason}")),
            _ => Ok(output),
        }
    }

    fn board_time(&self) -> Result<Option<Duration>> {
        self.kernel_time().map(Some)
    }

    fn silence(&self, time: Duration, has_console: bool) -> String {
        if !has_console && self.is_healthy(time) {
            return "the kernel runs, but has no console; a `Program` gets one".to_owned();
        }
        let what = self.awaited_register().unwrap_or_else(|| "the kernel hangs".to_owned());
        match self.whereabouts() {
            Ok(places) if !places.is_empty() => format!("{what}\n{}", places.join("\n")),
            _ => format!("{what}; `oledpi run --gdb` can show where"),
        }
    }
}

/// Keeps the mock in step with QEMU, for as long as there is a handle.
fn follow(shared: &Weak<Shared>, sources: &[Source]) {
    loop {
        wait_for_input(sources, PANEL_FRAME);
        let Some(simulator) = shared.upgrade().map(Simulator) else { return };
        let mut state = simulator.state();
        if state.ended.is_none() {
            state.ended = state.advance().err().map(|error| format!("{error:#}"));
        }
        simulator.0.changed.notify_all();
        if state.ended.is_some() {
            return;
        }
    }
}

fn pty_name(output: std::process::ChildStdout) -> Result<PathBuf> {
    let mut line = String::new();
    BufReader::new(output).read_line(&mut line)?;
    let name = line.split_whitespace().find(|word| word.starts_with("/dev/"));
    name.map(PathBuf::from).context("QEMU did not name its pseudo-terminal")
}
