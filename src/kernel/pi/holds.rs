//! Lets go of the PC's keys from the scan's interrupt, while the kernel is held up by the card or by a program.

use heapless::Vec;

use crate::{
    arch::lock::IrqLock,
    board::usb::{self, KeyReport},
    kernel::{Key, key::KeySet},
};

/// What each switch keeps down, and the switches for which that has been let go.
static HOLDS: IrqLock<(Vec<(Key, KeyReport), 16>, KeySet)> =
    IrqLock::new((Vec::new(), KeySet::NONE));

pub fn set(new: &mut dyn Iterator<Item = (Key, KeyReport)>) {
    let new = new.take(16).collect();
    HOLDS.with(|(holds, _)| *holds = new);
}

pub fn take_lifted() -> KeySet {
    HOLDS.with(|(_, lifted)| core::mem::take(lifted))
}

pub fn lift(switch: Key) {
    HOLDS.with(|(holds, lifted)| {
        while let Some(place) = holds.iter().position(|&(key, _)| key == switch) {
            usb::lift_keys(holds.remove(place).1);
            lifted.set(switch, true);
        }
    });
}
