//! How an interrupt's handler ends the runtime's sleep. Most interrupts, such as a scan of keys
//! that have not moved, bring no news, and the core goes straight back to sleep.

use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

use crate::arch::time::{self, Instant};

static HAS_NEWS: AtomicBool = AtomicBool::new(false);

pub fn announce() {
    HAS_NEWS.store(true, Relaxed);
}

/// Sleeps until `deadline` or the next news. News since the last call counts too.
pub fn wait_until(deadline: Instant) {
    time::sleep_until(deadline, || HAS_NEWS.load(Relaxed));
    HAS_NEWS.store(false, Relaxed);
}
