//! When something is next due. All times are counted from boot.

use core::time::Duration;

/// The earlier of two is the lesser. The default is never.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Deadline(pub Duration);

impl Deadline {
    pub const AT_ONCE: Self = Self(Duration::ZERO);
    pub const NEVER: Self = Self(Duration::MAX);

    pub fn after(now: Duration, wait: Duration) -> Self {
        Self(now.saturating_add(wait))
    }

    pub fn maybe_after(now: Duration, wait: Option<Duration>) -> Self {
        wait.map_or(Self::NEVER, |wait| Self::after(now, wait))
    }

    pub fn at_once_if(has_work: bool) -> Self {
        if has_work { Self::AT_ONCE } else { Self::NEVER }
    }

    pub fn is_due(self, now: Duration) -> bool {
        now >= self.0
    }
}

/// The time of a setting in whole seconds, where 0 is never.
pub fn seconds_or_never(seconds: u32) -> Option<Duration> {
    (seconds > 0).then(|| Duration::from_secs(seconds.into()))
}

impl Default for Deadline {
    fn default() -> Self {
        Self::NEVER
    }
}
