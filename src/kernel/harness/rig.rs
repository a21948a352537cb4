//! A program on the real runtime, with a test at the controls.

use core::{
    cell::{RefCell, RefMut},
    time::Duration,
};
use std::{
    boxed::Box,
    format,
    path::Path,
    rc::{Rc, Weak},
    string::String,
    vec::Vec,
};

use super::{Transcript, fake::FakeBoard, pictures, reader};
use crate::{
    board::{line::Received, uart::USUAL_BAUD},
    display::{Font, Frame},
    kernel::{
        Context, Event, Key, Outcome, Program, Usage,
        fat::Volume,
        runtime::{BootSettings, Runtime},
        settings::{Warnings, file::NAME},
    },
};

std::thread_local! {
    /// A process has one logger, and each test a thread.
    static LOGGED: RefCell<String> = const { RefCell::new(String::new()) };
}

/// Runs a [`Program`] on the PC, for a test. It is the Pi's own runtime and console, but time
/// passes only in [`wait`](Self::wait), so an hour takes moments and every run is the same.
///
/// ```
/// use oledpi::{kernel::Harness, prelude::*};
///
/// struct Uptime(u64);
///
/// impl Program for Uptime {
///     fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
///         self.0 = context.now().as_secs();
///         context.wake_in(Duration::from_secs(1));
///         Ok(())
///     }
///
///     fn draw(&self, frame: &mut Frame) -> Outcome {
///         Ok(write!(Terminal::new(frame), "Up for\n{} s", self.0)?)
///     }
/// }
///
/// Harness::new(Uptime(0)).wait(Duration::from_secs(90)).assert_lines(["Up for", "90 s"]);
/// ```
pub struct Harness<P> {
    /// Boxed, since a test's stack is small and it may have many harnesses.
    pub(super) runtime: Box<Runtime<'static>>,
    program: Rc<RefCell<P>>,
    pub(super) board: FakeBoard,
    boot: Box<BootSettings>,
    own_fonts: Vec<Font>,
}

impl<P: Program + 'static> Harness<P> {
    /// Boots `program` on the 64x48 panel.
    pub fn new(program: P) -> Self {
        Self::with_settings(program, "")
    }

    /// Boots `program` with these words in `cmdline.txt`, such as `oled.panel=128x64`. As on a card from
    /// `oledpi sd`, `oled.card` is on unless they say otherwise.
    ///
    /// # Panics
    ///
    /// If a word cannot be followed.
    #[track_caller]
    pub fn with_settings(program: P, words: &str) -> Self {
        Self::with_files(program, words, &[])
    }

    /// Boots `program` with this `settings.txt` on the card, as in `include_bytes!("../settings.txt")`.
    ///
    /// # Panics
    ///
    /// If a line cannot be followed.
    #[track_caller]
    pub fn with_settings_file(program: P, file: &[u8]) -> Self {
        let this = Self::with_files(program, "", &[(NAME, file)]);
        let problems =
            Vec::from_iter(this.runtime.warnings().filter(|line| line.starts_with(NAME)));
        assert!(problems.is_empty(), "{}", problems.join("; "));
        this
    }

    /// Like [`with_settings`](Self::with_settings), with these names and contents on the card, such as a `settings.txt`.
    ///
    /// # Panics
    ///
    /// If a word cannot be followed, or a name is not 8.3.
    #[track_caller]
    pub fn with_files(program: P, words: &str, files: &[(&str, &[u8])]) -> Self {
        let boot =
            BootSettings::parse(format!("oled.card=on\n{words}").as_bytes(), Warnings::default());
        let problems = Vec::from_iter(boot.warnings.lines());
        assert!(problems.is_empty(), "{}", problems.join("; "));
        let mut board = FakeBoard::default();
        for (name, contents) in files {
            let written =
                Volume::mount(&mut board).and_then(|mut card| card.replace(name, contents));
            written.unwrap_or_else(|error| panic!("{name}: {error}"));
        }
        Self::boot(board, program, &boot)
    }

    #[track_caller]
    pub(super) fn boot(board: FakeBoard, program: P, boot: &BootSettings) -> Self {
        Self::boot_as(board, program, true, boot)
    }

    /// Unless the program `is_main`, this is the standard kernel.
    #[track_caller]
    pub(super) fn boot_as(
        mut board: FakeBoard,
        program: P,
        is_main: bool,
        boot: &BootSettings,
    ) -> Self {
        #[cfg(feature = "log")]
        crate::kernel::logging::start(|text| LOGGED.with_borrow_mut(|logged| *logged += text));
        let program = Rc::new(RefCell::new(program));
        let main = Box::leak(Box::new(Handle(Rc::downgrade(&program))));
        let mut runtime = Box::new(Runtime::new(boot, is_main.then_some(main), |_| {}));
        if let Err(error) = runtime.boot(&mut board) {
            panic!("the kernel did not boot: {error}");
        }
        let mut this =
            Self { runtime, program, board, boot: Box::new(boot.clone()), own_fonts: Vec::new() };
        // So that the PC is there for the first key.
        if this.runtime.configs().usb.is_on {
            this.wait(Duration::ZERO);
        }
        this
    }

    /// Lets half a second pass, in which a store is written. Then it cuts the power, and boots `program`
    /// from the same card.
    #[track_caller]
    pub fn power_cycle(&mut self, program: P) -> &mut Self {
        let card = self.wait(Duration::from_millis(500)).board.card.clone();
        let own_fonts = core::mem::take(&mut self.own_fonts);
        *self = Self {
            own_fonts,
            ..Self::boot(FakeBoard { card, ..FakeBoard::default() }, program, &self.boot)
        };
        self
    }

    /// A file of the card.
    pub fn file(&mut self, name: &str) -> Option<Vec<u8>> {
        let mut card = Volume::mount(&mut self.board).ok()?;
        let file = card.find(name).ok()??;
        let mut contents = std::vec![0; file.length as usize];
        card.read(&file, 0, &mut contents).ok().map(|()| contents)
    }

    /// Lets `time` pass, with every tick that falls in it.
    pub fn wait(&mut self, time: Duration) -> &mut Self {
        /// A program that asks for a tick at once still sees time go by.
        const SHORTEST_SLEEP: Duration = Duration::from_millis(1);
        let end = self.board.now.saturating_add(time);
        loop {
            let next = self.runtime.turn(&mut self.board);
            let now = self.board.now;
            if self.runtime.has_work_of_its_own(&mut self.board) {
                continue;
            }
            if now >= end {
                return self;
            }
            self.board.now = if next.0 > now { next.0 } else { now + SHORTEST_SLEEP }.min(end);
        }
    }

    /// Presses a key and lets it go.
    pub fn press(&mut self, key: Key) -> &mut Self {
        self.hold(key, Duration::ZERO)
    }

    /// Presses a key, lets `time` pass, and lets it go.
    pub fn hold(&mut self, key: Key, time: Duration) -> &mut Self {
        self.key_down(key).wait(time).key_up(key)
    }

    /// Presses a key, and keeps it down. Any number may be down at once.
    pub fn key_down(&mut self, key: Key) -> &mut Self {
        self.board.keys.push_back((key, true, self.board.now));
        self.wait(Duration::ZERO)
    }

    /// Lets a key go.
    pub fn key_up(&mut self, key: Key) -> &mut Self {
        self.board.keys.push_back((key, false, self.board.now));
        self.wait(Duration::ZERO)
    }

    /// Runs a console command.
    ///
    /// # Panics
    ///
    /// If it fails. To test that, use [`reply`](Self::reply).
    #[track_caller]
    pub fn send(&mut self, command: &str) -> &mut Self {
        if let Err(error) = self.reply(command) {
            panic!("`{command}` failed: {error}");
        }
        self
    }

    /// Runs a console command. Returns the lines of its reply, or what followed `error:`. A reply that
    /// has not ended in either way after ten minutes is an error too, but a blank line needs none.
    pub fn reply(&mut self, command: &str) -> Result<Vec<String>, String> {
        let start = self.board.uart.output.len();
        self.receive(format!("{command}\n").as_bytes());
        let give_up = self.board.now.saturating_add(Duration::from_secs(600));
        while self.runtime.owes_a_reply() && self.board.now < give_up {
            self.wait(Duration::from_millis(1));
        }
        let mut lines = Vec::new();
        // The first line is the echo.
        for line in self.board.uart.output[start..].lines().skip(1) {
            match line.strip_prefix("error: ") {
                Some(error) => return Err(error.into()),
                None if line == "ok" => return Ok(lines),
                None => lines.push(line.into()),
            }
        }
        if command.trim_ascii().is_empty() {
            Ok(lines)
        } else {
            Err(format!("no `ok` after {lines:?}"))
        }
    }

    /// Puts any bytes on the serial line, for a test of a program that talks to the console.
    pub fn receive(&mut self, bytes: &[u8]) -> &mut Self {
        self.board.uart.input.extend(bytes.iter().copied().map(Received::Byte));
        self.wait(Duration::ZERO)
    }

    /// The serial line's rate.
    pub fn baud(&self) -> u32 {
        self.board.uart.baud.unwrap_or(USUAL_BAUD)
    }

    /// The image that the loader would have started.
    pub fn loaded_kernel(&self) -> Option<Vec<u8>> {
        self.board.started.clone()
    }

    /// All that the console has printed since the last call, and then what has been logged.
    pub fn take_console(&mut self) -> String {
        core::mem::take(&mut self.board.uart.output) + &LOGGED.take()
    }

    /// All that the Matrix Orbital port has said since the last call. With `oled.orbital=uart`,
    /// [`receive`](Self::receive) writes to that port.
    pub fn take_orbital(&mut self) -> Vec<u8> {
        core::mem::take(&mut self.board.plain_output)
    }

    /// All that has been typed on the PC since the last call, as a [`Transcript`]'s text. It needs
    /// `oled.usb=on`, and typing takes time, so [`wait`](Self::wait) first.
    pub fn take_typed(&mut self) -> String {
        let mut transcript = Transcript::new(self.runtime.configs().keyboard.layout);
        self.board.pc.reports.drain(..).for_each(|(_, report)| transcript.hear_all_of(report));
        transcript.text
    }

    /// The pitch in hertz and the length of each tone that has begun since the last call.
    pub fn take_tones(&mut self) -> Vec<(u32, Duration)> {
        self.board
            .tones
            .drain(..)
            .map(|(_, millihertz, length)| ((millihertz + 500) / 1000, length))
            .collect()
    }

    /// Each report that the PC has had from the keyboard since the last call, in the boot protocol's form.
    pub fn take_reports(&mut self) -> Vec<[u8; 8]> {
        self.board.pc.reports.drain(..).map(|(_, report)| report.to_bytes().0).collect()
    }

    /// Has the PC light its Caps Lock lamp, or put it out.
    pub fn set_caps_lock(&mut self, is_on: bool) -> &mut Self {
        self.board.pc.lamps = u8::from(is_on) << 1;
        self.wait(Duration::ZERO)
    }

    /// Gives the chip's temperature, in thousandths of a degree Celsius. At first it cannot be read.
    pub fn set_temperature(&mut self, millidegrees: i32) -> &mut Self {
        self.board.temperature = Some(millidegrees);
        self
    }

    /// The program, to look at it or change it.
    pub fn program(&self) -> RefMut<'_, P> {
        self.program.borrow_mut()
    }

    /// The picture.
    pub fn frame(&self) -> &Frame {
        self.runtime.frame()
    }

    /// Has [`lines`](Self::lines) know a font that the program has embedded.
    pub fn learn_font(&mut self, font: Font) -> &mut Self {
        self.own_fonts.push(font);
        self
    }

    pub(super) fn read(&self) -> Vec<reader::Line> {
        reader::read(self.frame(), &[&self.own_fonts[..], &[self.runtime.font()]].concat())
    }

    /// The text in the picture, from the top, without blank lines or indentation.
    ///
    /// It is read from the pixels: any text in one of this crate's fonts or in that of `oled.font`, at any size and place.
    /// Everything else is passed over, so check drawings with [`assert_picture`](Self::assert_picture).
    pub fn lines(&self) -> Vec<String> {
        self.read().into_iter().map(|line| line.text).collect()
    }

    /// Fails, and shows both pictures, unless these are the [`lines`](Self::lines).
    #[track_caller]
    pub fn assert_lines<'a>(&self, expected: impl IntoIterator<Item = &'a str>) {
        let expected: Vec<_> =
            expected.into_iter().map(str::trim).filter(|line| !line.is_empty()).collect();
        let found = self.read();
        let agree = found.len() == expected.len()
            && found.iter().zip(&expected).all(|(line, text)| line.reads(text));
        if !agree {
            let font = found.first().map_or(self.runtime.font(), |line| line.font);
            let pictures = pictures::beside_text(self.frame(), font, &expected);
            panic!("the screen reads {:?}, not {expected:?}\n{pictures}", self.lines());
        }
    }

    /// Fails, and shows both pictures, unless the picture is the one in a binary PBM file, in which
    /// 1 is lit. `cargo test` looks for the file from the crate's root.
    ///
    /// With `OLEDPI_ACCEPT=1` in the environment, it writes the file instead.
    #[track_caller]
    pub fn assert_picture(&self, file: impl AsRef<Path>) {
        if let Err(complaint) = pictures::compare(self.frame(), file.as_ref()) {
            panic!("{complaint}");
        }
    }
}

/// The runtime's way to a program that the harness owns, so that a test can reach it too.
struct Handle<P>(Weak<RefCell<P>>);

impl<P> Handle<P> {
    fn program(&self) -> Rc<RefCell<P>> {
        self.0.upgrade().expect("the program lives as long as its runtime")
    }
}

impl<P: Program> Program for Handle<P> {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.program().borrow_mut().event(event, context)
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        self.program().borrow().draw(frame)
    }

    fn commands(&self) -> &'static [Usage] {
        self.program().borrow().commands()
    }
}
