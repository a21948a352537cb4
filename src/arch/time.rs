//! Time, from the generic counter, which does not depend on any clock that the firmware changes.

use core::{ops::Add, time::Duration};

use super::cpu;

const NANOS_PER_SECOND: u64 = 1_000_000_000;

/// A reading of the counter.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Instant(u64);

impl Instant {
    pub const ZERO: Self = Self(0);
    pub const NEVER: Self = Self(u64::MAX);

    pub fn now() -> Self {
        Self(cpu::ticks())
    }

    pub fn has_passed(self) -> bool {
        Self::now() >= self
    }

    pub fn elapsed(self) -> Duration {
        Self::now().since(self)
    }

    pub fn since(self, earlier: Self) -> Duration {
        let ticks = self.0.saturating_sub(earlier.0);
        let rate = cpu::ticks_per_second();
        Duration::new(ticks / rate, (ticks % rate * NANOS_PER_SECOND / rate) as u32)
    }
}

impl Add<Duration> for Instant {
    type Output = Self;

    /// Rounds up, and allows for the part of a tick already gone, so no wait is cut short.
    fn add(self, duration: Duration) -> Self {
        let rate = cpu::ticks_per_second();
        let fraction = (u64::from(duration.subsec_nanos()) * rate).div_ceil(NANOS_PER_SECOND) + 1;
        Self(
            self.0.saturating_add(duration.as_secs().saturating_mul(rate)).saturating_add(fraction),
        )
    }
}

/// Has the core interrupted at `moment`.
pub fn set_alarm(moment: Instant) {
    cpu::set_alarm((moment != Instant::NEVER).then_some(moment.0));
}

/// Spins until `ready`, for at most `limit`. Returns whether it came true.
pub fn poll(limit: Duration, mut ready: impl FnMut() -> bool) -> bool {
    if ready() {
        return true;
    }
    let deadline = Instant::now() + limit;
    loop {
        // The time first: after a long interrupt, `ready` still gets its last chance.
        let late = deadline.has_passed();
        if ready() {
            return true;
        }
        if late {
            return false;
        }
    }
}

/// Sleeps until `deadline`, or until an interrupt handler has made `woken` true.
pub fn sleep_until(deadline: Instant, woken: impl Fn() -> bool) {
    loop {
        // Masked, so that an interrupt cannot slip in between the check and the sleep.
        let were_enabled = cpu::mask_interrupts();
        let over = woken() || deadline.has_passed();
        // In a crash report they stay masked and their controller is not trusted, so this spins.
        if were_enabled {
            if !over {
                cpu::wait_for_interrupt(deadline.0);
            }
            cpu::unmask_interrupts();
        }
        if over {
            return;
        }
    }
}

/// Waits for at least `duration`.
pub fn delay(duration: Duration) {
    const SHORTER_THAN_WAKING: Duration = Duration::from_micros(20);
    if duration < SHORTER_THAN_WAKING {
        poll(duration, || false);
    } else {
        sleep_until(Instant::now() + duration, || false);
    }
}
