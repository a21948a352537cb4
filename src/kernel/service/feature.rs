//! What a feature is. docs/inside/architecture.md has the recipe for a new one.

use super::{
    AllWords, Caller, Callers, Commands, Io, Message, WordSet,
    hardware::{Hardware, Transport},
};
use crate::kernel::{
    Error, Outcome,
    console::encoding::Request,
    deadline::Deadline,
    settings::{Arbiter, file::Line},
    text::Print,
};

/// What a feature takes: its words, its pins and its commands. It starts out as its `Default`, and is
/// then [configured](Self::configure).
#[expect(unused_variables, reason = "a feature leaves out what it has no use for")]
pub trait Feature: Service + Default + 'static {
    type Words: WordSet;
    /// What has come of the words. It hears of a `set` only if this has changed.
    type Config: Copy + PartialEq;

    const COMMANDS: Commands<Self> = &[];
    /// Its words that guard the board, so that `settings.txt` may not have them.
    const ONLY_IN_CMDLINE: &[&str] = &[];

    /// Whether I2C's pins must be kept for it. That is settled before any other pin is given out.
    fn needs_i2c(words: &Self::Words) -> bool {
        false
    }

    /// Asks the arbiter for its pins, and does without what it does not get. It needs no board.
    fn resolve(words: &Self::Words, all: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Self::Config;

    /// Once every word has had its pins: for a default that gives way to them.
    fn settle(config: &mut Self::Config, arbiter: &mut Arbiter<'_>) {}

    /// Fails if `set` may not make this change.
    fn allows_change(old: &Self::Config, new: &Self::Config) -> Result<(), Error> {
        Ok(())
    }

    /// Whether a console can still be reached this way.
    fn keeps_open(config: &Self::Config, transport: Transport) -> bool {
        true
    }

    /// Stops using the pins that `next` may not keep. Every feature does so before any is configured.
    fn release(&mut self, next: &Self::Config, io: &mut Io<'_>) {}

    /// Sets up the pins that it has been given. Those that it has lost float already.
    fn configure(&mut self, config: Self::Config, io: &mut Io<'_>) {}

    /// Leaves its hardware safe. The feature itself is not to be trusted then, and `hardware` is new.
    fn after_a_crash(config: &Self::Config, hardware: &mut dyn Hardware) {}

    /// Prints its part of the banner's line `wiring:`.
    fn wiring(config: &Self::Config, out: &mut dyn Print) {}
}

/// A feature's part in each turn.
///
/// No method waits: each does what is due, and returns. A service never calls another. It
/// [tells](Io::tell) what has happened, and whoever cares [hears](Self::hear) it.
#[expect(unused_variables, reason = "a service leaves out what it has no use for")]
pub trait Service {
    /// Does what is due. It is called in every turn.
    fn poll(&mut self, io: &mut Io<'_>) {}

    /// When it next needs a turn, unless an interrupt brings one first.
    fn deadline(&self) -> Deadline {
        Deadline::NEVER
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {}

    /// `None` if this request of a tool's is not for it.
    fn answer(&mut self, request: &Request<'_>, io: &mut Io<'_>) -> Option<Outcome> {
        None
    }

    /// Those whose command it has yet to finish. A console's `ok` waits, and so does a binding's next command.
    fn busy_for(&self) -> Callers {
        Callers::NONE
    }

    /// Whether it has commands to be run for this caller.
    fn has_lines(&self, caller: Caller) -> bool {
        false
    }

    /// The next of them, or `None` after a step that needs no command.
    fn next_line(&mut self, caller: Caller, io: &mut Io<'_>) -> Option<Line> {
        None
    }

    /// Prints its lines of the banner and of `info`.
    fn info(&self, io: &mut Io<'_>) {}

    /// Prints its lines of `state`.
    fn state(&self, io: &mut Io<'_>) {}

    /// Tests what it can without harm, and prints `NAME: ok` or the likely cause of a fault. This may wait.
    fn check(&mut self, io: &mut Io<'_>) {}

    /// A reboot or another kernel is next. This may wait.
    fn before_exit(&mut self, io: &mut Io<'_>) {}
}
