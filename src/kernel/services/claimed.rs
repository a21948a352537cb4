//! The pins that a service holds.

use crate::{
    board::Gpio,
    kernel::{
        Error,
        hardware::{PinMode, Pins},
    },
};

pub const LOW: PinMode = PinMode::Output { high: false };

#[derive(Default)]
pub struct Claimed(heapless::Vec<Gpio, 28>);

impl Claimed {
    /// If one is in use, it holds none.
    pub fn claim(
        &mut self,
        pins: impl IntoIterator<Item = Gpio>,
        owner: &'static str,
        mode: PinMode,
        hardware: &mut dyn Pins,
    ) -> Result<(), Error> {
        for pin in pins {
            hardware.claim_pin(pin, owner, mode).inspect_err(|_| self.release(hardware))?;
            self.0.extend([pin]);
        }
        Ok(())
    }

    pub fn release(&mut self, hardware: &mut dyn Pins) {
        for pin in self.0.drain(..) {
            hardware.release_pin(pin);
        }
    }
}
