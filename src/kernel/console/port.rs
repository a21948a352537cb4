//! What a console needs of the hardware.

use crate::{board::line::Received, kernel::text::Print};

/// A console's line. What is printed is queued.
pub trait Port: Print {
    fn receive(&mut self) -> Option<Received>;
    /// Whether the longest reply would fit in the queue. When that comes true, the runtime wakes.
    fn has_room(&self) -> bool;

    /// Whether what is printed can reach anybody.
    fn has_listener(&self) -> bool {
        true
    }

    /// A port without a rate takes any.
    fn can_reach(&self, _baud: u32) -> bool {
        true
    }

    /// What has been printed goes out at the old rate first.
    fn set_baud(&mut self, _baud: u32) {}
}
