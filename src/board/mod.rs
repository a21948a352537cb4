//! The Raspberry Pi's peripherals, on the BCM2837 (Pi 3, Zero 2 W) and the BCM2711 (Pi 4).
//!
//! Everything is reached through the [`Board`] that [`entry!`](crate::entry) hands to `main`.

#![allow(unsafe_code)]

pub(crate) mod alarms;
pub(crate) mod clock;
pub(crate) mod firmware;
mod gpio;
pub(crate) mod green_led;
pub(crate) mod hang;
pub(crate) mod i2c;
pub(crate) mod interrupts;
pub(crate) mod key_lines;
pub(crate) mod leaving;
pub(crate) mod line;
mod mailbox;
pub(crate) mod news;
pub(crate) mod owners;
mod pi;
pub(crate) mod pin_test;
pub(crate) mod sd;
mod soc;
pub(crate) mod spi;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod tone;
pub(crate) mod uart;
pub(crate) mod usb;
pub(crate) mod watchdog;

pub use firmware::Health;
pub use gpio::{Gpio, Input, Output, Pull};
pub use i2c::{I2c, I2cError, I2cFault};
pub use mailbox::FirmwareError;
pub use owners::PinInUse;
pub use pi::{Board, Delay};
pub(crate) use soc::Soc;
pub use spi::{ChipSelect, Spi, SpiBus, SpiError};
pub use uart::Console;
pub use usb::{UsbId, UsbStage};
