//! What an entry in a table of commands is. `S` is the feature that it acts on.

use super::{AllWords, Io};
use crate::kernel::{Failure, Outcome, console::Rejection, settings::file::LayerName};

/// A console command, as `help` lists it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Usage {
    pub(in crate::kernel) name: &'static str,
    pub(in crate::kernel) arguments: &'static str,
    pub(in crate::kernel) purpose: &'static str,
    pub(in crate::kernel) is_lockable: bool,
    pub(in crate::kernel) takes_any_text: bool,
}

impl Usage {
    /// For example `Usage::new("alarm", "HH:MM", "set the alarm")`. The name is one word.
    pub const fn new(name: &'static str, arguments: &'static str, purpose: &'static str) -> Self {
        Self { name, arguments, purpose, is_lockable: false, takes_any_text: false }
    }

    /// With `oled.lock=on`, no console may use this command. Keys and programs still may.
    pub(in crate::kernel) const fn lockable(self) -> Self {
        Self { is_lockable: true, ..self }
    }

    /// In `settings.txt`, a `#` in its argument starts no comment.
    pub(in crate::kernel) const fn with_any_text(self) -> Self {
        Self { takes_any_text: true, ..self }
    }

    pub(in crate::kernel) fn is_called(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    pub(in crate::kernel) fn refuse(&self, argument: &str) -> Failure {
        Failure::new(Rejection::BadArgument(argument, self.name, self.arguments))
    }
}

/// What a command is checked against.
pub struct InForce<'a> {
    pub words: &'a dyn AllWords,
    pub layers: &'a [LayerName],
}

/// A command whose argument is a `T`.
pub struct Command<S, T> {
    pub usage: Usage,
    pub parse: fn(&str) -> Option<T>,
    pub act: fn(&mut S, &mut Io<'_>, T) -> Outcome,
}

/// A command that takes the rest of its line as it was typed, less the one space after its name.
pub struct TextCommand<S> {
    pub usage: Usage,
    /// Finds what is wrong with the text, as far as that needs no board.
    pub check: fn(&str, &InForce<'_>) -> Outcome,
    pub act: fn(&mut S, &mut Io<'_>, &str) -> Outcome,
}

/// Either kind. `rest` is all that followed the command's name.
pub trait AnyCommand<S> {
    fn usage(&self) -> Usage;
    fn check(&self, rest: &str, in_force: &InForce<'_>) -> Outcome;
    /// For a line that has passed the check.
    fn run(&self, feature: &mut S, io: &mut Io<'_>, rest: &str) -> Outcome;
}

pub type Commands<S> = &'static [&'static dyn AnyCommand<S>];

pub fn find<S>(table: Commands<S>, name: &str) -> Option<&'static dyn AnyCommand<S>> {
    table.iter().copied().find(|command| command.usage().is_called(name))
}

/// The commands of any feature.
pub trait CommandTable {
    fn usage(&self, place: usize) -> Option<Usage>;
}

impl<S> CommandTable for Commands<S> {
    fn usage(&self, place: usize) -> Option<Usage> {
        Some(self.get(place)?.usage())
    }
}

impl<S, T> Command<S, T> {
    fn argument(&self, rest: &str) -> Outcome<T> {
        (self.parse)(rest.trim_ascii()).ok_or_else(|| self.usage.refuse(rest.trim_ascii()))
    }
}

impl<S, T> AnyCommand<S> for Command<S, T> {
    fn usage(&self) -> Usage {
        self.usage
    }

    fn check(&self, rest: &str, _: &InForce<'_>) -> Outcome {
        self.argument(rest).map(drop)
    }

    fn run(&self, feature: &mut S, io: &mut Io<'_>, rest: &str) -> Outcome {
        (self.act)(feature, io, self.argument(rest)?)
    }
}

impl<S> TextCommand<S> {
    fn text<'a>(&self, rest: &'a str) -> Outcome<&'a str> {
        rest.get(1..).ok_or_else(|| self.usage.refuse(""))
    }
}

impl<S> AnyCommand<S> for TextCommand<S> {
    fn usage(&self) -> Usage {
        self.usage
    }

    fn check(&self, rest: &str, in_force: &InForce<'_>) -> Outcome {
        (self.check)(self.text(rest)?, in_force)
    }

    fn run(&self, feature: &mut S, io: &mut Io<'_>, rest: &str) -> Outcome {
        (self.act)(feature, io, self.text(rest)?)
    }
}

/// Parts a line into its first word and the rest.
pub fn split(line: &str) -> (&str, &str) {
    let line = line.trim_ascii_start();
    line.split_at(
        line.find(|character: char| character.is_ascii_whitespace()).unwrap_or(line.len()),
    )
}

/// The parser of a command that takes no argument.
pub fn nothing(argument: &str) -> Option<()> {
    argument.is_empty().then_some(())
}
