//! What a program is, and what happens to it.

use super::Context;
use crate::{
    display::Frame,
    kernel::{Key, Outcome, Usage},
};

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
    /// [`Event::Command`]. The kernel keeps the names that docs/programs.md lists, and any
    /// that it gains later give way to a program's.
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
    /// The [layer](Context::layer) in force is another, or its [labels](Context::label) are.
    Layer,
    /// One of its [commands](Program::commands) was typed: the name, and the rest of the line. A
    /// failure becomes the console's `error:`.
    Command(&'static str, &'a str),
}
