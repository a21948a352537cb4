//! Tells the displays and lights when the PC on USB sleeps, and when it is back.

use core::time::Duration;

use crate::{
    board::UsbStage,
    kernel::{
        deadline::Deadline,
        service::*,
        settings::{Arbiter, values::switch},
    },
};

/// A PC also leaves the bus idle for moments while it starts, or finds the board.
const ASLEEP_AFTER: Duration = Duration::from_millis(500);

words! {
    follow_pc: bool = false, switch, "on or off";
}

#[derive(Default)]
pub struct FollowPc {
    is_on: bool,
    sleeps: bool,
    /// `NEVER` unless the bus is idle, and that has yet to count.
    asleep_at: Deadline,
}

impl Feature for FollowPc {
    type Words = Words;
    type Config = bool;

    fn resolve(words: &Words, _: &dyn AllWords, _: &mut Arbiter<'_>) -> bool {
        words.follow_pc()
    }

    fn configure(&mut self, is_on: bool, _: &mut Io<'_>) {
        self.is_on = is_on;
    }
}

impl Service for FollowPc {
    fn poll(&mut self, io: &mut Io<'_>) {
        // On a charger the bus is idle too, but no PC has ever been heard.
        let is_idle = self.is_on && {
            let status = io.usb_device().usb_status();
            status.is_suspended && !matches!(status.stage, UsbStage::Starting | UsbStage::Powered)
        };
        let sleeps = is_idle && (self.sleeps || self.asleep_at.is_due(io.now()));
        self.asleep_at = if is_idle && !sleeps {
            self.asleep_at.min(Deadline::after(io.now(), ASLEEP_AFTER))
        } else {
            Deadline::NEVER
        };
        if core::mem::replace(&mut self.sleeps, sleeps) != sleeps {
            io.tell(Message::PcSleeps(sleeps));
        }
    }

    fn deadline(&self) -> Deadline {
        self.asleep_at
    }
}
