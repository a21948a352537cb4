//! Who has each pin.

use core::fmt;

use spin::mutex::SpinMutex;

use super::Gpio;

/// In a few words that follow "in use by".
pub type Owner = &'static str;

pub const PROGRAM: Owner = "the program";
pub const CONSOLE: Owner = "the console";
pub const SPI0: Owner = "SPI0";
pub const I2C: Owner = "I2C";

/// A pin was asked for twice. Its message says who has it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PinInUse(pub Gpio);

impl fmt::Display for PinInUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is already in use", self.0)?;
        owner(self.0).map_or(Ok(()), |owner| write!(f, " by {owner}"))
    }
}

plain_error!(PinInUse);

/// Static, so that an error can name the owner, and a crash report can leave the program's pins alone.
static OWNERS: SpinMutex<[Option<Owner>; 28]> = SpinMutex::new([None; _]);

/// Only a crash report can find the table locked.
pub fn owner(pin: Gpio) -> Option<Owner> {
    *OWNERS.try_lock()?.get(usize::from(pin.number()))?
}

pub fn set(pins: &[Gpio], owner: Option<Owner>) {
    if let Some(mut owners) = OWNERS.try_lock() {
        for pin in pins {
            owners[usize::from(pin.number())] = owner;
        }
    }
}

/// Fails unless each of `pins` is `expected`'s, and then gives them to `new`.
pub fn pass_on(pins: &[Gpio], expected: Option<Owner>, new: Owner) -> Result<(), PinInUse> {
    match pins.iter().find(|&&pin| owner(pin) != expected) {
        Some(&pin) => Err(PinInUse(pin)),
        None => {
            set(pins, Some(new));
            Ok(())
        }
    }
}
