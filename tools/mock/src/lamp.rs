//! An LED on a pin.

use crate::{Chip, pi::Device};

/// It is lit while its pin is driven high.
pub struct Lamp {
    name: String,
    pin: u8,
    is_lit: bool,
}

impl Lamp {
    /// `name` is for its status.
    pub fn new(name: impl Into<String>, pin: u8) -> Self {
        Self { name: name.into(), pin, is_lit: false }
    }
}

impl Chip for Lamp {}

impl Device for Lamp {
    fn watch_pins(&mut self, driven: &dyn Fn(u8) -> Option<bool>) {
        self.is_lit = driven(self.pin) == Some(true);
    }

    fn status(&self) -> Option<String> {
        Some(format!("{} {}", self.name, if self.is_lit { "on" } else { "off" }))
    }
}
