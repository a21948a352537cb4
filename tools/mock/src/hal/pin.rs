//! A pin that leads to a chip.

use std::convert::Infallible;

use embedded_hal::digital::{ErrorType, OutputPin};

/// One input of a mocked chip.
pub struct Pin(Box<dyn FnMut(bool) + Send>);

impl Pin {
    /// A pin that gives each level to `follow`: `true` is high.
    pub fn new(follow: impl FnMut(bool) + Send + 'static) -> Self {
        Self(Box::new(follow))
    }
}

impl ErrorType for Pin {
    type Error = Infallible;
}

impl OutputPin for Pin {
    fn set_low(&mut self) -> Result<(), Infallible> {
        (self.0)(false);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        (self.0)(true);
        Ok(())
    }
}
