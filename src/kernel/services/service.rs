//! What a service is.

use super::{Commands, Message, System, Waiters};
use crate::kernel::{Error, Outcome, deadline::Deadline, hardware::Hardware, settings::Settings};

/// One feature of the kernel. It starts out as its `Default`, and is then [configured](Self::configure).
///
/// No method waits: each does what is due, and returns. A service never calls another. It
/// [tells](System::tell) what has happened, and whoever cares [hears](Self::hear) it.
#[expect(unused_variables, reason = "a service leaves out what it has no use for")]
pub trait Service {
    /// The settings that concern it. It hears of a `set` only if these have changed.
    type Config: PartialEq
    where
        Self: Sized;

    fn config(settings: &Settings) -> Self::Config
    where
        Self: Sized;

    /// Gives up the pins that `next` will not keep. Every service does so before any is configured.
    fn release(&mut self, next: &Self::Config, system: &mut System<'_>)
    where
        Self: Sized,
    {
    }

    /// Claims its pins. If one service fails, all go back to the settings that they had.
    fn configure(&mut self, config: Self::Config, system: &mut System<'_>) -> Result<(), Error>
    where
        Self: Sized,
    {
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self>
    where
        Self: Sized,
    {
        &[]
    }

    /// Leaves its hardware safe. The service itself is not to be trusted then, and `hardware` is new.
    fn after_a_crash(config: Self::Config, hardware: &mut dyn Hardware)
    where
        Self: Sized,
    {
    }

    /// Does what is due. It is called in every turn.
    fn poll(&mut self, system: &mut System<'_>) {}

    /// When it next needs a turn, unless an interrupt brings one first.
    fn deadline(&self) -> Deadline {
        Deadline::NEVER
    }

    fn hear(&mut self, message: &Message, system: &mut System<'_>) {}

    /// Those whose command it has yet to finish. A console's `ok` waits, and so does a script's next command.
    fn waiters(&self) -> Waiters {
        Waiters::NONE
    }

    /// Prints its lines of the banner and of `info`.
    fn info(&self, system: &mut System<'_>) {}

    /// Prints its lines of `state`.
    fn state(&self, system: &mut System<'_>) {}

    /// A reboot or another kernel is next. This may wait.
    fn before_exit(&mut self, system: &mut System<'_>) {}
}

/// A service of any type, for the runtime's list.
pub trait AnyService: Service {
    /// `old` is `None` at boot.
    fn release_for(&mut self, old: Option<&Settings>, new: &Settings, system: &mut System<'_>);
    fn configure_for(
        &mut self,
        old: Option<&Settings>,
        new: &Settings,
        system: &mut System<'_>,
    ) -> Result<(), Error>;
    /// `None` if the command is not one of its own.
    fn run(&mut self, name: &str, rest: &str, system: &mut System<'_>) -> Option<Outcome>;
}

/// What concerns `S` in `new`, if that is news.
fn changed<S: Service>(old: Option<&Settings>, new: &Settings) -> Option<S::Config> {
    Some(S::config(new)).filter(|config| old.is_none_or(|old| S::config(old) != *config))
}

impl<S: Service> AnyService for S {
    fn release_for(&mut self, old: Option<&Settings>, new: &Settings, system: &mut System<'_>) {
        if let Some(next) = changed::<S>(old, new) {
            self.release(&next, system);
        }
    }

    fn configure_for(
        &mut self,
        old: Option<&Settings>,
        new: &Settings,
        system: &mut System<'_>,
    ) -> Result<(), Error> {
        changed::<S>(old, new).map_or(Ok(()), |config| self.configure(config, system))
    }

    fn run(&mut self, name: &str, rest: &str, system: &mut System<'_>) -> Option<Outcome> {
        let command = S::commands().iter().find(|command| command.usage().is_called(name))?;
        Some(command.run(self, system, rest))
    }
}
