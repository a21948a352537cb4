//! A pin that leads to a chip, and one that comes from a switch.

use std::{
    convert::Infallible,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
};

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};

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

/// An input of the program's. A clone is the same pin, so the test keeps one.
///
/// ```
/// use embedded_hal::digital::InputPin;
///
/// let button = oledpi_mock::Input::new(true);
/// let mut pin = button.clone();
/// assert!(pin.is_high().unwrap());
/// button.set(false);
/// assert!(pin.is_low().unwrap());
/// ```
#[derive(Clone)]
pub struct Input(Arc<AtomicBool>);

impl Input {
    /// A pin at this level: `true` is high.
    pub fn new(level: bool) -> Self {
        Self(Arc::new(level.into()))
    }

    /// Changes the level.
    pub fn set(&self, level: bool) {
        self.0.store(level, Relaxed);
    }
}

impl ErrorType for Input {
    type Error = Infallible;
}

impl InputPin for Input {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.0.load(Relaxed))
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.0.load(Relaxed))
    }
}
