//! Stops a kernel that has been in one piece of work for too long.

use core::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::Duration,
};

use super::alarms::{self, Alarm};
use crate::arch::{
    time::Instant,
    trap::{self, Want},
};

/// Well over the slowest turn: a repair on the slowest SPI clock.
pub const SECONDS: u8 = 5;

static HAS_STRUCK: AtomicBool = AtomicBool::new(false);

fn start() {
    alarms::set(Alarm::Hang, Instant::now() + Duration::from_secs(SECONDS.into()), |_| {
        HAS_STRUCK.store(true, Relaxed);
        trap::stop_soon(Want::Hang);
        Instant::NEVER
    });
}

/// Also returns whether `work` was taken for hung, and has ended after all.
pub fn watched<R>(work: impl FnOnce() -> R) -> (R, bool) {
    start();
    let result = work();
    alarms::cancel(Alarm::Hang);
    (result, HAS_STRUCK.swap(false, Relaxed))
}

/// For a wait that has a deadline of its own. The time starts again after it.
pub fn excused<R>(wait: impl FnOnce() -> R) -> R {
    let is_watched = alarms::is_set(Alarm::Hang);
    alarms::cancel(Alarm::Hang);
    let result = wait();
    if is_watched {
        start();
    }
    result
}

pub fn has_struck() -> bool {
    HAS_STRUCK.load(Relaxed)
}
