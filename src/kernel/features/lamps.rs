//! LEDs that follow the PC's Num, Caps and Scroll Lock.

use crate::{
    board::Gpio,
    kernel::{
        service::*,
        settings::{
            Arbiter,
            values::{gpio, named, or_none},
        },
    },
};

type Pins = [Option<Gpio>; 3];

words! {
    lamps: Pins = [None; _], |text| or_none(text, lamps).map(Option::unwrap_or_default), "caps:5,num:6,scroll:13, or some of those";
}

/// `caps:5,num:6`
fn lamps(text: &str) -> Option<Pins> {
    let mut lamps = [None; _];
    for pair in text.split(',') {
        let (name, pin) = pair.split_once(':')?;
        lamps[named(name.trim(), &[("num", 0), ("caps", 1), ("scroll", 2)])?] = Some(gpio(pin)?);
    }
    Some(lamps)
}

#[derive(Default)]
pub struct Lamps {
    pins: Pins,
    lit: u8,
}

impl Feature for Lamps {
    type Words = Words;
    type Config = Pins;

    fn resolve(words: &Words, _: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Pins {
        words.lamps().map(|lamp| lamp.filter(|&pin| arbiter.take("lamps", "a lamp", [pin])))
    }

    fn configure(&mut self, pins: Pins, io: &mut Io<'_>) {
        *self = Self { pins, lit: 0 };
        pins.into_iter().flatten().for_each(|pin| io.pins().drive_pin(pin, Some(false)));
    }
}

impl Service for Lamps {
    fn poll(&mut self, io: &mut Io<'_>) {
        let lit = io.usb_keyboard().keyboard_status().lamps;
        if core::mem::replace(&mut self.lit, lit) != lit {
            for (bit, pin) in self.pins.iter().enumerate() {
                if let Some(pin) = *pin {
                    io.pins().set_pin(pin, lit >> bit & 1 == 1);
                }
            }
        }
    }
}
