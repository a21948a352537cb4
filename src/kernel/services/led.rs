//! An LED on a pin of its own.

use super::{Command, Commands, Service, System, Usage};
use crate::{
    board::Gpio,
    kernel::{
        Error,
        hardware::PinMode,
        settings::{
            Settings,
            values::{named, switch},
        },
        text::{Print, on_or_off},
    },
};

const NO_LED: Error = Error::Other("no LED: set oled.led to its pin");

pub struct Led {
    /// The kernel does without it where the program has taken its pin, and the command says why.
    pin: Result<Gpio, Error>,
    /// `None` while the pin floats.
    lit: Option<bool>,
}

impl Default for Led {
    fn default() -> Self {
        Self { pin: Err(NO_LED), lit: None }
    }
}

impl Service for Led {
    type Config = Option<Gpio>;

    fn config(settings: &Settings) -> Option<Gpio> {
        settings.led
    }

    fn release(&mut self, _: &Option<Gpio>, system: &mut System<'_>) {
        if let Ok(pin) = core::mem::replace(&mut self.pin, Err(NO_LED)) {
            system.hardware.release_pin(pin);
        }
    }

    fn configure(&mut self, pin: Option<Gpio>, system: &mut System<'_>) -> Result<(), Error> {
        let high = self.lit == Some(true);
        self.pin = pin.ok_or(NO_LED).and_then(|pin| {
            system.hardware.claim_pin(pin, "the LED", PinMode::Output { high }).map(|()| pin)
        });
        self.lit = self.pin.is_ok().then_some(high);
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[&Command::<Self, _> {
                usage: Usage::new(
                    "led",
                    "on|off|release",
                    "drive the LED, or make its pin an input",
                ),
                parse: |word| named(word, &[("release", None)]).or(switch(word).map(Some)),
                act: |led, system, lit| {
                    system.hardware.drive_pin(led.pin?, lit);
                    led.lit = lit;
                    Ok(())
                },
            }]
        }
    }

    fn state(&self, system: &mut System<'_>) {
        writeln!(system, "led: {}", self.lit.map_or("released", on_or_off));
    }
}
