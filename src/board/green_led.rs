//! The board's own green LED, which is somewhere else on each model.

use super::{firmware, gpio::Gpio};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GreenLed {
    /// With the level that lights it.
    Pin(Gpio, bool),
    /// The Pi 3B has it on a chip that only the firmware reaches.
    BehindTheFirmware,
    Unknown,
}

impl GreenLed {
    pub fn of_model(model: &str) -> Self {
        match model {
            "3B" => Self::BehindTheFirmware,
            "3A+" | "3B+" => Self::Pin(Gpio::off_the_header(29), true),
            "Zero 2 W" => Self::Pin(Gpio::off_the_header(29), false),
            "4B" | "400" | "CM4" => Self::Pin(Gpio::off_the_header(42), true),
            _ => Self::Unknown,
        }
    }

    pub fn set(self, lit: bool) {
        match self {
            Self::Pin(pin, lighting_level) => pin.drive(Some(lit == lighting_level)),
            // There is no way left to say that it failed.
            Self::BehindTheFirmware => _ = firmware::set_green_led(lit),
            Self::Unknown => {}
        }
    }
}
