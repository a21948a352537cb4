//! LEDs that follow the PC's Num, Caps and Scroll Lock.

use super::{
    Service, System,
    claimed::{Claimed, LOW},
};
use crate::{
    board::Gpio,
    kernel::{Error, settings::Settings},
};

#[derive(Default)]
pub struct Lamps {
    pins: [Option<Gpio>; 3],
    claimed: Claimed,
    lit: u8,
}

impl Service for Lamps {
    type Config = [Option<Gpio>; 3];

    fn config(settings: &Settings) -> Self::Config {
        settings.lamps
    }

    fn release(&mut self, _: &Self::Config, system: &mut System<'_>) {
        self.claimed.release(system.hardware);
        *self = Self::default();
    }

    fn configure(&mut self, pins: Self::Config, system: &mut System<'_>) -> Result<(), Error> {
        match self.claimed.claim(pins.into_iter().flatten(), "a lamp", LOW, system.hardware) {
            Ok(()) => self.pins = pins,
            Err(error) => system.warn(format_args!("oled.lamps: {error}")),
        }
        Ok(())
    }

    fn poll(&mut self, system: &mut System<'_>) {
        let lit = system.hardware.keyboard_status().lamps;
        if core::mem::replace(&mut self.lit, lit) != lit {
            for (bit, pin) in self.pins.iter().enumerate() {
                if let Some(pin) = *pin {
                    system.hardware.set_pin(pin, lit >> bit & 1 == 1);
                }
            }
        }
    }
}
