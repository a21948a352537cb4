//! `wait`. Only the script or console that gave it waits.

use core::time::Duration;

use super::{Command, Commands, Message, Service, System, Usage, Waiters};
use crate::kernel::{
    deadline::Deadline,
    settings::{Settings, values::milliseconds},
};

#[derive(Default)]
pub struct Pause {
    /// Each console and each script can be here once.
    waiting: heapless::Vec<(Waiters, Deadline), 4>,
}

impl Service for Pause {
    type Config = ();

    fn config(_: &Settings) {}

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[&Command::<Self, _> {
                usage: Usage::new("wait", "0-60000", "pause a binding for so many milliseconds"),
                parse: |word| milliseconds(word).filter(|&time| time <= 60_000),
                act: |pause, system, time| {
                    let end = Deadline::after(system.now(), Duration::from_millis(time.into()));
                    pause.waiting.extend([(system.caller(), end)]);
                    Ok(())
                },
            }]
        }
    }

    fn poll(&mut self, system: &mut System<'_>) {
        self.waiting.retain(|(_, end)| !end.is_due(system.now()));
    }

    fn deadline(&self) -> Deadline {
        self.waiting.iter().map(|&(_, end)| end).min().unwrap_or_default()
    }

    fn hear(&mut self, message: &Message, _: &mut System<'_>) {
        if let Message::Stop = message {
            self.waiting.clear();
        }
    }

    fn waiters(&self) -> Waiters {
        self.waiting.iter().fold(Waiters::NONE, |all, &(waiter, _)| all.and(waiter))
    }
}
