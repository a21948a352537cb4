//! When something is next due. All times are counted from boot.

use core::time::Duration;

/// The earlier of two is the lesser.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Timer(pub Duration);

impl Timer {
    pub const NEVER: Self = Self(Duration::MAX);

    #[inline(never)]
    pub fn after(now: Duration, wait: Duration) -> Self {
        Self(now.saturating_add(wait))
    }

    pub fn maybe_after(now: Duration, wait: Option<Duration>) -> Self {
        wait.map_or(Self::NEVER, |wait| Self::after(now, wait))
    }

    pub fn is_due(self, now: Duration) -> bool {
        now >= self.0
    }
}
