//! `wait`. Only its caller waits.

use core::time::Duration;

use crate::kernel::{
    deadline::Deadline,
    service::*,
    settings::{Arbiter, values::milliseconds},
};

#[derive(Default)]
pub struct Pause {
    /// Each caller can be here once.
    waiting: heapless::Vec<(Callers, Deadline), 4>,
}

impl Feature for Pause {
    type Words = ();
    type Config = ();

    const COMMANDS: Commands<Self> = &[&Command::<Self, _> {
        usage: Usage::new("wait", "0-60000", "pause a binding for so many milliseconds"),
        parse: |word| milliseconds(word).filter(|&time| time <= 60_000),
        act: |pause, io, time| {
            let end = Deadline::after(io.now(), Duration::from_millis(time.into()));
            pause.waiting.extend([(io.caller(), end)]);
            Ok(())
        },
    }];

    fn resolve((): &(), _: &dyn AllWords, _: &mut Arbiter<'_>) {}
}

impl Service for Pause {
    fn poll(&mut self, io: &mut Io<'_>) {
        self.waiting.retain(|(_, end)| !end.is_due(io.now()));
    }

    fn deadline(&self) -> Deadline {
        self.waiting.iter().map(|&(_, end)| end).min().unwrap_or_default()
    }

    fn hear(&mut self, message: &Message, _: &mut Io<'_>) {
        if let Message::Stop = message {
            self.waiting.clear();
        }
    }

    fn busy_for(&self) -> Callers {
        self.waiting.iter().fold(Callers::NONE, |all, &(caller, _)| all.and(caller))
    }
}
