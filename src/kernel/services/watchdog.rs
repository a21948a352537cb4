//! Reboots a kernel that no longer takes turns, and one that is told to.

use core::time::Duration;

use super::{Command, Commands, Message, Service, System, Usage, nothing};
use crate::kernel::{Error, deadline::Deadline, hardware::Exit, settings::Settings};

/// Longer than the slowest turn: a repair on the slowest SPI clock.
const SECONDS: u8 = 5;
const FEED_EVERY: Duration = Duration::from_secs(1);

#[derive(Default)]
pub struct Watchdog {
    next_feed: Deadline,
}

impl Watchdog {
    fn feed(&mut self, system: &mut System<'_>) {
        system.hardware.set_watchdog(Some(SECONDS));
        self.next_feed = Deadline::after(system.now(), FEED_EVERY);
    }
}

impl Service for Watchdog {
    type Config = bool;

    fn config(settings: &Settings) -> bool {
        settings.watchdog
    }

    fn configure(&mut self, is_on: bool, system: &mut System<'_>) -> Result<(), Error> {
        if is_on {
            self.feed(system);
        } else if core::mem::take(&mut self.next_feed) != Deadline::NEVER {
            system.hardware.set_watchdog(None);
        }
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[&Command::<Self, _> {
                usage: Usage::new("reboot", "", "restart the board"),
                parse: nothing,
                act: |_, system, ()| {
                    system.tell(Message::Exit(Exit::Reboot));
                    Ok(())
                },
            }]
        }
    }

    fn poll(&mut self, system: &mut System<'_>) {
        if self.next_feed.is_due(system.now()) {
            self.feed(system);
        }
    }

    fn deadline(&self) -> Deadline {
        self.next_feed
    }
}
