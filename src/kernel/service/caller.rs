//! Whom a command is from.

use core::time::Duration;

use super::hardware::Transport;
use crate::kernel::Key;

/// Each runs one command at a time: its next waits for as long as a service is busy for it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Caller {
    Console(Transport),
    /// The keys' bindings.
    Keys,
    /// A binding that goes before those, and never waits.
    UrgentKey,
    Program,
    /// It asks for the first settings, and no command comes before it is done.
    Boot,
}

/// A set of them.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Callers(u8);

impl From<Caller> for Callers {
    fn from(caller: Caller) -> Self {
        Self(match caller {
            Caller::UrgentKey => 0,
            Caller::Boot => 1,
            Caller::Keys => 2,
            Caller::Program => 4,
            Caller::Console(transport) => 8 << transport as u8,
        })
    }
}

impl Callers {
    pub const NONE: Self = Self(0);

    pub fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn consoles(self) -> Self {
        Self(self.0 & !7)
    }

    pub fn contains(self, caller: Caller) -> bool {
        self.0 & Self::from(caller).0 != 0
    }
}

/// The press that a binding runs for.
#[derive(Clone, Copy)]
pub struct Press {
    pub key: Key,
    /// Whether it is down even now. Its release may still wait in the queue.
    pub is_down: bool,
    pub at: Duration,
}
