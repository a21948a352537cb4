//! What a program is, what happens to it, and what it may ask for.

use core::{fmt, time::Duration};

use super::{Key, Outcome};
use crate::display::{Font, Frame};

/// Something that reacts to events and draws its picture. The runtime does the rest: the console,
/// sending only what changed, healing, sleep, the watchdog and crash reports.
///
/// ```
/// use oledpi::{kernel::Harness, prelude::*};
///
/// struct Counter(u32);
///
/// impl Program for Counter {
///     fn event(&mut self, event: Event<'_>, _: &mut Context<'_>) -> Outcome {
///         if event == Event::Pressed(Key::A) {
///             self.0 += 1;
///         }
///         Ok(())
///     }
///
///     fn draw(&self, frame: &mut Frame) -> Outcome {
///         Ok(write!(Terminal::new(frame), "{}", self.0)?)
///     }
/// }
///
/// Harness::new(Counter(0)).press(Key::A).assert_lines(["1"]);
/// ```
///
/// A failure of either method is shown on the console and on the panel, and the program goes on. A
/// [`Start`](Event::Start) or [`Tick`](Event::Tick) that failed comes again a second later.
pub trait Program {
    /// Reacts to an event. Nothing else runs meanwhile, so return soon: the watchdog allows five
    /// seconds.
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        let _ = (event, context);
        Ok(())
    }

    /// Draws the whole picture on a dark frame. It is called after every event.
    fn draw(&self, frame: &mut Frame) -> Outcome;

    /// The console commands that the program adds. `help` lists them, and each arrives as an
    /// [`Event::Command`]. The kernel's own names come first.
    fn commands(&self) -> &'static [Usage] {
        &[]
    }
}

/// What happens to a [`Program`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event<'a> {
    /// It has the panel: after boot, and again when it is called back after something else had it.
    Start,
    /// The time asked for with [`Context::wake_in`] has come.
    Tick,
    /// A key went down.
    Pressed(Key),
    /// A key is still down. This comes after half a second, and then ten times a second.
    Repeated(Key),
    /// A key came up.
    Released(Key),
    /// One of its [commands](Program::commands) was typed: the name, and the rest of the line. A
    /// failure becomes the console's `error:`.
    Command(&'static str, &'a str),
}

/// A console command, as `help` lists it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    pub(super) name: &'static str,
    pub(super) arguments: &'static str,
    pub(super) purpose: &'static str,
}

impl Usage {
    /// For example `Usage::new("alarm", "HH:MM", "set the alarm")`. The name is one word.
    pub const fn new(name: &'static str, arguments: &'static str, purpose: &'static str) -> Self {
        Self { name, arguments, purpose }
    }
}

/// What a [`Program`] may ask for during an event. `writeln!` on it goes to the console.
///
/// There is no way to the board from here. A program takes its pins and buses in `main`, so that
/// in a test it can be given mocks instead.
pub struct Context<'a> {
    pub(super) now: Duration,
    pub(super) font: Font,
    pub(super) console: &'a mut dyn fmt::Write,
    pub(super) wake_in: Option<Duration>,
}

impl Context<'_> {
    /// The time from boot to this event.
    pub fn now(&self) -> Duration {
        self.now
    }

    /// Asks for one [`Event::Tick`], this long after [`now`](Self::now). It replaces any earlier
    /// request.
    pub fn wake_in(&mut self, time: Duration) {
        self.wake_in = Some(time);
    }

    /// The font that `oled.font` names.
    pub fn font(&self) -> Font {
        self.font
    }
}

impl fmt::Write for Context<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // A dead console is no reason for a program to fail.
        let _ = self.console.write_str(text);
        Ok(())
    }
}
