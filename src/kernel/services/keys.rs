//! The switches: their pins, their changes, and the repeats of one that is held.

use core::time::Duration;

use super::{KeyChange, Message, Service, System, claimed::Claimed};
use crate::kernel::{
    Error, Key,
    deadline::Deadline,
    hardware::PinMode,
    key::KeySet,
    settings::{KeyWiring, Settings},
    text::Print,
};

const FIRST_REPEAT: Duration = Duration::from_millis(500);
const REPEAT_EVERY: Duration = Duration::from_millis(100);

#[derive(Default)]
pub struct Keys {
    wiring: KeyWiring,
    claimed: Claimed,
    down: KeySet,
    /// Those of them that have lost their switch, and so must be let go.
    orphans: KeySet,
    /// The key that went down last, while it is held, and when it next repeats.
    repeat: Option<(Key, Deadline)>,
    may_have_changes: bool,
}

impl Keys {
    pub fn wiring(&self) -> &KeyWiring {
        &self.wiring
    }

    /// Whether every change so far has been told.
    pub fn is_up_to_date(&self) -> bool {
        !self.may_have_changes
    }

    fn next_change(&mut self, system: &mut System<'_>) -> Option<(Key, KeyChange)> {
        let now = system.now();
        let orphan = self.orphans.iter().next().map(|key| (key, false));
        let Some((key, is_down)) = orphan.or_else(|| system.hardware.next_key()) else {
            let (key, deadline) =
                self.repeat.as_mut().filter(|(_, deadline)| deadline.is_due(now))?;
            *deadline = Deadline::after(now, REPEAT_EVERY);
            return Some((*key, KeyChange::Repeat));
        };
        self.down.set(key, is_down);
        self.orphans.set(key, false);
        if is_down {
            self.repeat = Some((key, Deadline::after(now, FIRST_REPEAT)));
            return Some((key, KeyChange::Down));
        }
        self.repeat.take_if(|(held, _)| *held == key);
        Some((key, KeyChange::Up))
    }
}

impl Service for Keys {
    /// With the time that a key must be still.
    type Config = (KeyWiring, Duration);

    fn config(settings: &Settings) -> Self::Config {
        let wiring = KeyWiring {
            switches: settings.keys,
            matrix: settings.matrix,
            encoder: settings.encoder,
        };
        (wiring, Duration::from_millis(settings.debounce.into()))
    }

    fn release(&mut self, _: &Self::Config, system: &mut System<'_>) {
        system.hardware.stop_scanning();
        self.claimed.release(system.hardware);
    }

    fn configure(
        &mut self,
        (wiring, debounce): Self::Config,
        system: &mut System<'_>,
    ) -> Result<(), Error> {
        self.claimed.claim(wiring.pins(), "a key", PinMode::PulledUp, system.hardware)?;
        let rewired = core::mem::replace(&mut self.wiring, wiring).differences(&wiring);
        let orphans = self.down.iter().filter(|&key| rewired.contains(key)).collect();
        self.orphans = self.orphans.union(orphans);
        self.may_have_changes = true;
        system.hardware.start_scanning(wiring, rewired, debounce);
        Ok(())
    }

    /// One change a turn, so that no key can starve the console.
    fn poll(&mut self, system: &mut System<'_>) {
        let change = self.next_change(system);
        self.may_have_changes = change.is_some();
        if let Some((key, change)) = change {
            system.tell(Message::Key(key, change));
        }
    }

    fn deadline(&self) -> Deadline {
        let repeat = self.repeat.map_or(Deadline::NEVER, |(_, deadline)| deadline);
        Deadline::at_once_if(self.may_have_changes).min(repeat)
    }

    fn state(&self, system: &mut System<'_>) {
        let count = self.wiring.matrix.map_or(0, |matrix| matrix.iter().count());
        writeln!(system, "matrix keys: {count}");
    }
}
