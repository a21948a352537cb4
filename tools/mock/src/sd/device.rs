//! The slot and its controller, as a part of the bench.

use std::ops::Range;

use super::{
    Slot,
    emmc2::{self, Emmc2},
    sdhost::{self, SdHost},
};
use crate::{
    Chip, Violation,
    pi::{Device, Model},
};

/// A board's way to its card.
#[derive(Default)]
pub struct Sd {
    /// The slot, which is empty at first.
    pub slot: Slot,
    model: Model,
    sdhost: SdHost,
    emmc2: Emmc2,
}

impl Sd {
    /// With the controller that has the slot on this board.
    pub fn new(model: Model) -> Self {
        Self { model, ..Self::default() }
    }

    /// The registers that tell how a command went, as offsets from the peripheral base.
    pub fn status_registers(&self) -> [Range<u64>; 2] {
        let (base, ranges) = match self.model {
            Model::Pi3 => (sdhost::BASE, [0..4, 0x10..0x24]),
            Model::Pi4 => (emmc2::BASE, [0x10..0x20, 0x24..0x34]),
        };
        ranges.map(|range| base + range.start..base + range.end)
    }
}

impl Chip for Sd {
    fn take_violations(&mut self) -> Vec<Violation> {
        self.slot.take_violations()
    }
}

impl Device for Sd {
    fn access(&mut self, register: u64, value: Option<u32>) -> Option<u32> {
        let slot = &mut self.slot;
        let read = match (self.model, value) {
            (Model::Pi3, None) => self.sdhost.read(slot, register),
            (Model::Pi4, None) => self.emmc2.read(slot, register),
            (Model::Pi3, Some(value)) => {
                self.sdhost.write(slot, register, value);
                None
            }
            (Model::Pi4, Some(value)) => {
                self.emmc2.write(slot, register, value);
                None
            }
        };
        read.filter(|_| slot.is_spoiled || !slot.is_beside_an_emulator)
    }

    fn reset_pi(&mut self) {
        (self.sdhost, self.emmc2) = Default::default();
    }

    fn status(&self) -> Option<String> {
        let card = self.slot.card()?;
        let fault = card.fault.map(|fault| format!(" ({fault:?})").to_lowercase());
        Some(format!("card: {} sectors written{}", card.writes, fault.unwrap_or_default()))
    }
}
