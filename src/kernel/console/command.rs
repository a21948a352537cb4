//! What an entry in the table of commands is.

use core::fmt::Write;

use crate::kernel::{Outcome, Usage, state::Kernel};

/// What an action has to work with.
pub struct Call<'a, 'k> {
    pub kernel: &'a mut Kernel<'k>,
    /// For the reply.
    pub out: &'a mut dyn Write,
    /// All that followed the command's name, exactly as it was typed.
    pub rest: &'a str,
}

/// A command whose argument is a `T`.
pub struct Command<T> {
    pub name: &'static str,
    pub arguments: &'static str,
    pub purpose: &'static str,
    pub parse: fn(&str) -> Option<T>,
    pub act: fn(&mut Call<'_, '_>, T) -> Outcome,
}

/// A command, whatever its argument.
pub trait AnyCommand {
    fn usage(&self) -> Usage;
    fn accepts(&self, argument: &str) -> bool;
    /// `None` if the argument is bad. Nothing has happened then.
    fn run(&self, call: &mut Call<'_, '_>, argument: &str) -> Option<Outcome>;
}

impl<T> AnyCommand for Command<T> {
    fn usage(&self) -> Usage {
        Usage::new(self.name, self.arguments, self.purpose)
    }

    fn accepts(&self, argument: &str) -> bool {
        (self.parse)(argument).is_some()
    }

    fn run(&self, call: &mut Call<'_, '_>, argument: &str) -> Option<Outcome> {
        (self.parse)(argument).map(|argument| (self.act)(call, argument))
    }
}

/// Parts a line into its first word and the rest.
#[inline(never)]
pub fn split(line: &str) -> (&str, &str) {
    let line = line.trim_ascii_start();
    let end = line.bytes().position(|byte| byte.is_ascii_whitespace());
    end.and_then(|end| line.split_at_checked(end)).unwrap_or((line, ""))
}

/// The parser of a command that takes no argument.
pub fn nothing(argument: &str) -> Option<()> {
    argument.is_empty().then_some(())
}

/// The parser of a command whose action reads the rest of the line itself.
pub fn something(argument: &str) -> Option<()> {
    (!argument.is_empty()).then_some(())
}
