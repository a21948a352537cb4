//! Takes down what a PC has shown, once that has sent nothing for too long.

use core::time::Duration;

use crate::kernel::{
    deadline::{Deadline, seconds_or_never},
    service::*,
    settings::{Arbiter, values::seconds},
};

words! {
    stale: u32 = 0, seconds, "whole seconds, or 0 for never";
}

#[derive(Default)]
pub struct Stale {
    limit: Option<Duration>,
    last_fed: Option<Duration>,
}

impl Feature for Stale {
    type Words = Words;
    type Config = u32;

    fn resolve(words: &Words, _: &dyn AllWords, _: &mut Arbiter<'_>) -> u32 {
        words.stale()
    }

    fn configure(&mut self, seconds: u32, _: &mut Io<'_>) {
        self.limit = seconds_or_never(seconds);
    }
}

impl Service for Stale {
    fn poll(&mut self, io: &mut Io<'_>) {
        if self.deadline().is_due(io.now()) {
            self.last_fed = None;
            io.tell(Message::Stale);
        }
    }

    fn deadline(&self) -> Deadline {
        self.last_fed.map_or(Deadline::NEVER, |fed| Deadline::maybe_after(fed, self.limit))
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        if matches!(message, Message::FedByThePc) {
            self.last_fed = Some(io.now());
        }
    }
}
