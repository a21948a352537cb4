//! What the kernel has put to use, so that a crash report can leave it safe. Reading never waits.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use spin::mutex::SpinMutex;

use super::card::card_if_read;
use crate::kernel::settings::Settings;

pub struct Flag(AtomicBool);

pub static PANEL: Flag = Flag(AtomicBool::new(false));
pub static FAN: Flag = Flag(AtomicBool::new(false));
pub static WATCHDOG: Flag = Flag(AtomicBool::new(false));

impl Flag {
    pub(super) fn raise(&self) {
        self.0.store(true, Relaxed);
    }

    pub fn is_raised(&self) -> bool {
        self.0.load(Relaxed)
    }
}

/// `None` in the first moments after boot.
pub fn settings() -> Option<Settings> {
    CHANGED.try_lock().and_then(|settings| *settings).or(card_if_read().map(|card| card.settings))
}

/// The settings since `set` last changed them.
static CHANGED: SpinMutex<Option<Settings>> = SpinMutex::new(None);

pub(super) fn note_change(settings: &Settings) {
    *CHANGED.lock() = Some(*settings);
    WATCHDOG.0.fetch_and(settings.watchdog, Relaxed);
}
