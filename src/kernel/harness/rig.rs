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
    string::{String, ToString},
    vec::Vec,
};

use super::{desk::Desk, pictures, reader};
use crate::{
    board::uart::{Received, USUAL_BAUD},
    display::Frame,
    kernel::{
        Context, Event, Key, Outcome, Program, Usage,
        apps::Apps,
        fan::Fan,
        runtime::Runtime,
        settings::{Problem, Wishes},
        stage::MAIN,
        state::Kernel,
    },
};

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
    program: Rc<RefCell<P>>,
    pub(super) runtime: Runtime<'static>,
    pub(super) desk: &'static Desk,
}

impl<P: Program + 'static> Harness<P> {
    /// Boots `program` on the 64x48 panel.
    pub fn new(program: P) -> Self {
        Self::with_settings(program, "")
    }

    /// Boots `program` with these words in `cmdline.txt`, such as `oled.panel=128x64`.
    ///
    /// # Panics
    ///
    /// If a word cannot be followed.
    #[track_caller]
    pub fn with_settings(program: P, words: &str) -> Self {
        Self::on_desk(Desk::default(), program, words)
    }

    #[track_caller]
    pub(super) fn on_desk(desk: Desk, program: P, words: &str) -> Self {
        let mut problems = Vec::new();
        let report = &mut |problem: Problem<'_>| problems.push(problem.to_string());
        let wishes = Wishes::read(words.as_bytes(), report);
        let settings = wishes.resolve(report);
        assert!(problems.is_empty(), "{}", problems.join("; "));

        // The runtime borrows these for good, as it does on a Pi. The program is dropped, so that
        // any mocks in it get to check themselves.
        let desk: &'static Desk = Box::leak(desk.into());
        let fan = Box::leak(Box::new(RefCell::new(Fan::new(desk))));
        let program = Rc::new(RefCell::new(program));
        let mut programs = Box::leak(Box::new(Apps::new(desk, fan))).programs();
        programs.extend([(MAIN, Box::leak(Box::new(Borrowed(Rc::downgrade(&program)))) as _)]);

        let mut runtime = Runtime::new(Kernel::new(desk, wishes, settings, fan, programs));
        runtime.boot(MAIN, "");
        Self { program, runtime, desk }
    }

    /// Lets `time` pass, with every tick that falls in it.
    pub fn wait(&mut self, time: Duration) -> &mut Self {
        /// A program that asks for a tick at once still sees time go by.
        const SHORTEST_SLEEP: Duration = Duration::from_millis(1);
        let end = self.desk.now.get().saturating_add(time);
        loop {
            let next = self.runtime.turn().0;
            let now = self.desk.now.get();
            if !self.desk.input.borrow().is_empty() {
                continue;
            }
            if now >= end {
                return self;
            }
            self.desk.now.set(if next > now { next } else { now + SHORTEST_SLEEP }.min(end));
        }
    }

    /// Presses a key and lets it go.
    pub fn press(&mut self, key: Key) -> &mut Self {
        self.hold(key, Duration::ZERO)
    }

    /// Presses a key, lets `time` pass, and lets it go.
    pub fn hold(&mut self, key: Key, time: Duration) -> &mut Self {
        for (down, time) in [(true, time), (false, Duration::ZERO)] {
            self.desk.keys.borrow_mut().push_back((key, down));
            self.wait(time);
        }
        self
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

    /// Runs a console command. Returns the lines of its reply, or what followed `error:`.
    pub fn reply(&mut self, command: &str) -> Result<Vec<String>, String> {
        let start = self.desk.output.borrow().len();
        self.receive(format!("{command}\n").as_bytes());
        let output = self.desk.output.borrow();
        let mut lines = Vec::new();
        for line in output[start..].lines().skip(1).take_while(|line| *line != "ok") {
            match line.strip_prefix("error: ") {
                Some(error) => return Err(error.into()),
                None => lines.push(line.into()),
            }
        }
        Ok(lines)
    }

    /// Puts any bytes on the serial line, for a test of a program that talks to the console.
    pub fn receive(&mut self, bytes: &[u8]) -> &mut Self {
        self.desk.input.borrow_mut().extend(bytes.iter().copied().map(Received::Byte));
        self.wait(Duration::ZERO)
    }

    /// The serial line's rate.
    pub fn baud(&self) -> u32 {
        self.desk.baud.get().unwrap_or(USUAL_BAUD)
    }

    /// The image that the loader would have started.
    pub fn loaded_kernel(&self) -> Option<Vec<u8>> {
        self.desk.started.borrow().clone()
    }

    /// All that the console has printed since the last call.
    pub fn take_console(&mut self) -> String {
        self.desk.output.take()
    }

    /// The program, to look at it or change it.
    pub fn program(&self) -> RefMut<'_, P> {
        self.program.borrow_mut()
    }

    /// The picture.
    pub fn frame(&self) -> &Frame {
        self.runtime.kernel.screen.display().frame()
    }

    /// The text in the picture, from the top, without blank lines or indentation.
    ///
    /// It is read from the pixels: any text in one of this crate's fonts, at any size and place.
    /// Everything else is passed over, so check drawings with [`assert_picture`](Self::assert_picture).
    pub fn lines(&self) -> Vec<String> {
        reader::read(self.frame()).into_iter().map(|line| line.text).collect()
    }

    /// Fails, and shows both pictures, unless these are the [`lines`](Self::lines).
    #[track_caller]
    pub fn assert_lines<'a>(&self, expected: impl IntoIterator<Item = &'a str>) {
        let expected: Vec<_> =
            expected.into_iter().map(str::trim).filter(|line| !line.is_empty()).collect();
        let found = reader::read(self.frame());
        let agree = found.len() == expected.len()
            && found.iter().zip(&expected).all(|(line, text)| line.reads(text));
        if !agree {
            let font = found.first().map_or(self.runtime.kernel.settings.font, |line| line.font);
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

impl<P> Drop for Harness<P> {
    fn drop(&mut self) {
        self.desk.clear();
    }
}

/// The runtime's hold on the harness's program.
struct Borrowed<P>(Weak<RefCell<P>>);

impl<P> Borrowed<P> {
    fn get(&self) -> Rc<RefCell<P>> {
        self.0.upgrade().expect("the harness has both the program and the runtime")
    }
}

impl<P: Program> Program for Borrowed<P> {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.get().borrow_mut().event(event, context)
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        self.get().borrow().draw(frame)
    }

    fn commands(&self) -> &'static [Usage] {
        self.get().borrow().commands()
    }
}
