//! The `oled.` words of `cmdline.txt`.
//!
//! ```
//! use oledpi::kernel::settings::{Bus, Settings};
//!
//! let settings = Settings::parse(b"console=tty1 OLED.Bus=\"I2C\" oled.address=0x7A", &mut |_| {});
//! assert_eq!((settings.bus, settings.address), (Bus::I2c, 0x3D));
//! ```

mod hats;
mod kinds;
#[cfg(test)]
mod manual;
mod pins;
mod problem;
mod resolve;
pub(super) mod values;
mod wishes;
pub(super) mod words;

pub use kinds::{App, Bus, Line, Settings};
pub(super) use problem::Excerpt;
pub use problem::Problem;
pub(super) use wishes::Wishes;

pub use super::keys::{Matrix, Switches};
