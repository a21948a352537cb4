//! The pins that only a panel has.

use super::{Mock, Pin};
use crate::{Picture, oled::Module};

impl Mock<Module> {
    /// The D/C line. A module whose D/C line nobody takes is strapped for 3-wire SPI.
    pub fn dc(&self) -> Pin {
        let mock = self.clone();
        mock.with(|module| module.set_dc(None));
        Pin::new(move |high| mock.with(|module| module.set_dc(Some(high))))
    }

    /// The reset line, active low.
    pub fn reset(&self) -> Pin {
        let mock = self.clone();
        Pin::new(move |high| mock.with(|module| module.hold_in_reset(!high)))
    }

    /// What a person sees.
    pub fn picture(&self) -> Picture {
        self.with(|module| module.picture())
    }
}
