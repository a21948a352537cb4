//! QEMU and the mock, from their start to their end, and the step that keeps the one up with the other.

use std::{
    fs::{self, File},
    io::{BufWriter, Write},
    path::{Path, PathBuf},
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use oledpi::kernel::settings::{Bus, OrbitalPort};
use oledpi_mock::{
    Buzzer, Hd44780, Picture,
    pi::{Bench, Recorder, SecondPanel},
    sd::{Card, Sd},
    usb::Usb,
};

use super::{
    Config, Mounting,
    console::Console,
    debugger::Debugger,
    inputs::Inputs,
    machine::Machine,
    parts,
    qemu::{self, Qemu, Version},
    sound,
};
use crate::{
    pictures::recording::Recording,
    system::{self, Listener, Scratch, Source, Stream, wait_for_input},
};

/// About the chip's own frame rate.
pub const PANEL_FRAME: Duration = Duration::from_millis(9);
/// With no byte for this long, an update is taken to be complete.
pub const QUIET_TIME: Duration = Duration::from_millis(15);

pub struct State {
    pub qemu: Qemu,
    pub files: Scratch,
    pub machine: Machine,
    pub inputs: Inputs,
    pub console: Console,
    debugger: Option<Debugger>,
    /// `None` if there is no panel.
    mounting: Option<Mounting>,
    sound: Option<PathBuf>,
    /// Unless another kernel may have been loaded.
    pub elf: Option<Vec<u8>>,
    recording: Option<Recording>,
    /// The count of bytes to the panel, and when it last changed.
    traffic: (u64, Instant),
    /// The same for writes to any register.
    pub writes: (u64, Instant),
    next_panel_frame: Instant,
    pub started: Instant,
    /// Why the simulation is over.
    pub ended: Option<String>,
}

impl State {
    /// Starts QEMU. `inspect` gets the machine halted at reset.
    pub fn start(
        config: &Config,
        inspect: impl FnOnce(&mut Machine) -> Result<()>,
    ) -> Result<Self> {
        let version = qemu::find(config)?;
        let files = Scratch::inside(&std::env::temp_dir())?;
        fs::write(files.path().join(qemu::IMAGE), &config.kernel.image)?;
        let debugger = config.gdb_port.map(Debugger::listen).transpose()?;
        if let (Some(elf), Some(_)) = (&config.kernel.elf, &debugger) {
            fs::write(files.path().join("kernel8.elf"), elf)?;
        }
        let bench = bench_for(config, version)?;
        let mounting = (config.wired.bus != Bus::None).then_some(config.mounting);
        let Picture { width, height, .. } = view_of(&bench, mounting);
        let size = (width, height);
        let recording =
            config.recording.as_ref().map(|(path, scale)| Recording::create(path, size, *scale));
        let recording = recording.transpose()?;

        let listen = |name: &str| system::listen(&files.path().join(name));
        let gdb = listen(qemu::GDB_SOCKET)?;
        let qtest = listen(qemu::QTEST_SOCKET)?;
        let mut qemu = Qemu::start(config, version, files.path())?;
        let mut machine =
            Machine::new(bench, qemu.process.stderr.take().context("no trace pipe")?)?;
        let mut inputs = if debugger.is_some() { Inputs::paused() } else { Inputs::default() };
        inputs.only_watches = config.skip_sleep;
        inputs.firmware.board = config.board;
        inputs.firmware.command_line =
            (!version.is_complete()).then(|| config.command_line.clone());
        let gdb = accept(&gdb, &mut machine)?;
        let qtest = accept(&qtest, &mut machine)?;
        machine.attach(gdb, qtest)?;
        config.directives.iter().try_for_each(|directive| inputs.apply(&mut machine, directive))?;
        inspect(&mut machine)?;
        inputs.resume(&mut machine)?;

        let now = Instant::now();
        let mut console = Console::default();
        console.talks_over_usb = config.talks_over_usb && !config.pty;
        console.of_the_lent_uart = (config.wired.orbital == Some(OrbitalPort::Uart)).then(Vec::new);
        Ok(Self {
            console,
            qemu,
            files,
            machine,
            inputs,
            debugger,
            mounting,
            sound: config.sound.clone(),
            elf: config.kernel.elf.clone().filter(|_| !config.pty),
            recording,
            traffic: (0, now),
            writes: (0, now),
            next_panel_frame: now,
            started: now,
            ended: None,
        })
    }

    /// Ends QEMU, and completes the recordings.
    pub fn finish(&mut self, last_picture: &Picture) -> Result<()> {
        self.ended.get_or_insert_with(|| "the simulation has ended".to_owned());
        self.qemu.end();
        // Not left to the last handle: that may be the other thread's, when the program exits.
        self.files.remove();
        self.machine.bench.recorder.finish().context("cannot write the recording")?;
        if let Some(path) = self.sound.take() {
            let buzzer = self.machine.bench.device::<Buzzer>();
            sound::write_wav(buzzer.iter().flat_map(|buzzer| buzzer.tones()), &path)?;
        }
        self.recording.take().map_or(Ok(()), |recording| recording.finish(last_picture.clone()))
    }

    pub fn view(&self) -> Picture {
        view_of(&self.machine.bench, self.mounting)
    }

    pub fn is_quiet(&self) -> bool {
        self.traffic.1.elapsed() >= QUIET_TIME && !self.machine.bench.bus_is_busy()
    }

    pub fn advance(&mut self) -> Result<()> {
        if let Some(sd) = self.machine.bench.device_mut::<Sd>() {
            sd.slot.now = self.started.elapsed();
        }
        self.machine.follow_trace()?;
        if self.machine.bench.device::<Buzzer>().is_some() {
            let now = self.machine.kernel_time()?;
            if let Some(buzzer) = self.machine.bench.device_mut::<Buzzer>() {
                buzzer.set_time(now);
            }
        }
        if let Some(reply) = self.machine.try_packet()?
            && !self.inputs.take_stop(&mut self.machine, &reply)?
        {
            match &mut self.debugger {
                Some(debugger) => debugger.tell(&reply),
                None => self.inputs.go_on(&mut self.machine)?,
            }
        }
        if let Some(debugger) = &mut self.debugger {
            debugger.serve(&mut self.machine, &mut self.inputs)?;
        }
        self.inputs.check_watchdog(&mut self.machine)?;
        self.inputs.check_i2c(&mut self.machine)?;
        self.machine.keep_up_with_usb()?;
        self.console.gather(&mut self.machine.bench);

        let now = Instant::now();
        let bench = &self.machine.bench;
        let traffic = bench.panel_bytes + bench.device::<Hd44780>().map_or(0, |lcd| lcd.bytes);
        for (known, count) in [(&mut self.traffic, traffic), (&mut self.writes, bench.writes)] {
            if known.0 != count {
                *known = (count, now);
            }
        }
        while self.next_panel_frame <= now {
            self.next_panel_frame += PANEL_FRAME;
            self.machine.bench.panel.run_frames(1);
            for second in self.machine.bench.devices_mut::<SecondPanel>() {
                second.module.run_frames(1);
            }
        }
        let is_between_updates = self.traffic.1.elapsed() >= QUIET_TIME / 3;
        match &mut self.recording {
            Some(recording) if is_between_updates => {
                recording.observe(view_of(&self.machine.bench, self.mounting))
            }
            _ => Ok(()),
        }
    }
}

/// Every display, as a person sees it.
fn view_of(bench: &Bench, mounting: Option<Mounting>) -> Picture {
    let panel = mounting.map(|mounting| mounting.view(bench.panel.picture()));
    let second = bench.device::<SecondPanel>().map(|second| second.module.picture());
    let lcd = bench.device::<Hd44780>().map(parts::lcd_picture);
    parts::stack([panel, second, lcd].into_iter().flatten().collect())
}

/// All the mocked hardware that `config` names.
fn bench_for(config: &Config, version: Version) -> Result<Bench> {
    let mut bench = Bench::new(config.board.model(), config.wiring.clone(), 1);
    if config.board.can_be_a_usb_device() {
        bench.plug(Usb::default());
    }
    let mut sd = Sd::new(config.board.model());
    sd.slot.is_beside_an_emulator = true;
    sd.slot.swap(config.card.as_ref().map(|_| Card::default()));
    bench.plug(sd);
    parts::plug_in(&mut bench, &config.wired);
    parts::plug_in_the_users(&mut bench, config);
    bench.answers_for_spi = !version.is_complete();
    bench.answers_for_i2c = !version.is_complete();
    let create = |path: &Option<PathBuf>| path.as_deref().map(create).transpose();
    bench.recorder = Recorder::new(create(&config.capture)?, create(&config.waveform)?)?;
    Ok(bench)
}

fn accept(listener: &Listener, machine: &mut Machine) -> Result<Stream> {
    listener.set_nonblocking(true)?;
    let deadline = Instant::now() + Duration::from_secs(20);
    loop {
        wait_for_input(&[Source::of(listener)?], Duration::from_millis(20));
        if let Ok((stream, _)) = listener.accept() {
            return Ok(stream);
        }
        // If QEMU has given up, this returns its reason.
        machine.follow_trace()?;
        ensure!(Instant::now() < deadline, "QEMU did not start");
    }
}

fn create(path: &Path) -> Result<Box<dyn Write + Send>> {
    let file = File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
    Ok(Box::new(BufWriter::new(file)))
}
