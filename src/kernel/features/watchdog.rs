//! Reboots a kernel that no longer takes turns, and one that is told to.

use core::time::Duration;

use crate::{
    board::hang,
    kernel::{
        deadline::Deadline,
        service::{hardware::Exit, *},
        settings::{Arbiter, values::switch},
        text::Print,
    },
};

/// A hang is reported first, even in a turn that began just before the next feed.
const SECONDS: u8 = hang::SECONDS + 2;
const FEED_EVERY: Duration = Duration::from_secs(1);

words! {
    watchdog: bool = false, switch, "on or off";
}

#[derive(Default)]
pub struct Watchdog {
    next_feed: Deadline,
}

impl Watchdog {
    fn feed(&mut self, io: &mut Io<'_>) {
        io.power().set_watchdog(Some(SECONDS));
        self.next_feed = Deadline::after(io.now(), FEED_EVERY);
    }
}

impl Feature for Watchdog {
    type Words = Words;
    type Config = bool;

    const COMMANDS: Commands<Self> = &[&Command::<Self, _> {
        usage: Usage::new("reboot", "", "restart the board"),
        parse: nothing,
        act: |_, io, ()| {
            io.tell(Message::Exit(Exit::Reboot));
            Ok(())
        },
    }];

    fn resolve(words: &Words, _: &dyn AllWords, _: &mut Arbiter<'_>) -> bool {
        words.watchdog()
    }

    fn configure(&mut self, is_on: bool, io: &mut Io<'_>) {
        if is_on {
            self.feed(io);
        } else if core::mem::take(&mut self.next_feed) != Deadline::NEVER {
            io.power().set_watchdog(None);
        }
    }
}

impl Service for Watchdog {
    fn poll(&mut self, io: &mut Io<'_>) {
        if self.next_feed.is_due(io.now()) {
            self.feed(io);
        }
    }

    fn deadline(&self) -> Deadline {
        self.next_feed
    }

    fn info(&self, io: &mut Io<'_>) {
        if let Some(report) = io.power().last_crash() {
            writeln!(io, "last crash: {report}");
        }
    }
}
