//! An LED on a pin of its own.

use crate::{
    board::Gpio,
    kernel::{
        Error,
        service::*,
        settings::{
            Arbiter, DefaultPin,
            values::{gpio, named, or_none, switch},
        },
        text::{Or, Print, on_or_off},
    },
};

const OWNER: &str = "the LED";
const USUAL_PIN: Gpio = Gpio::pin::<18>();
const NO_LED: Error = Error::Other("no LED: set oled.led to its pin");

words! {
    led: Option<Gpio>, |text| or_none(text, gpio), "gpio0 to gpio27, or none";
}

#[derive(Default)]
pub struct Led {
    pin: DefaultPin<Gpio>,
    /// `None` while the pin floats.
    lit: Option<bool>,
}

impl Feature for Led {
    type Words = Words;
    type Config = DefaultPin<Gpio>;

    const COMMANDS: Commands<Self> = &[&Command::<Self, _> {
        usage: Usage::new("led", "on|off|release", "drive the LED, or make its pin an input"),
        parse: |word| named(word, &[("release", None)]).or(switch(word).map(Some)),
        act: |led, io, lit| {
            io.pins().drive_pin(led.pin.or(NO_LED)?, lit);
            led.lit = lit;
            Ok(())
        },
    }];

    fn resolve(words: &Words, _: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Self::Config {
        arbiter.choose_or_wait("led", OWNER, words.led, Some(USUAL_PIN))
    }

    fn settle(pin: &mut Self::Config, arbiter: &mut Arbiter<'_>) {
        arbiter.settle(OWNER, pin);
    }

    fn configure(&mut self, pin: Self::Config, io: &mut Io<'_>) {
        *self = Self { pin, lit: pin.get().map(|_| self.lit == Some(true)) };
        if let Some(pin) = pin.get() {
            io.pins().drive_pin(pin, self.lit);
        }
    }

    fn wiring(pin: &Self::Config, out: &mut dyn Print) {
        write!(out, ", led {}", Or(pin.get(), "none"));
    }
}

impl Service for Led {
    fn state(&self, io: &mut Io<'_>) {
        writeln!(io, "led: {}", self.lit.map_or("released", on_or_off));
    }
}
