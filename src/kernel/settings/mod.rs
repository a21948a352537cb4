//! The `oled.` words of `cmdline.txt` and `settings.txt`.
//!
//! ```
//! use oledpi::kernel::settings::{Bus, Settings};
//!
//! let settings = Settings::parse(b"console=tty1 OLED.Bus=\"I2C\" oled.address=0x7A", &mut |_| {});
//! assert_eq!((settings.bus, settings.address), (Bus::I2c, 0x3D));
//! ```

mod arbiter;
pub(super) mod bindings;
pub(super) mod cmdline;
mod entries;
pub(super) mod file;
mod key_wiring;
mod layers;
mod name;
mod panel_wiring;
mod problem;
mod quotes;
pub(super) mod values;
mod warnings;

pub(super) use arbiter::{Arbiter, DefaultPin};
pub(super) use bindings::Role;
pub(super) use entries::{ALL_LAYERS, Entries, Entry};
pub(super) use key_wiring::KeyWiring;
pub use key_wiring::{Encoder, Matrix, Switches};
pub(super) use layers::Bindings;
pub(super) use name::Name;
pub(super) use panel_wiring::PanelWiring;
pub use panel_wiring::{Bus, Line};
pub use problem::Problem;
pub(super) use problem::{Cause, Excerpt, Report};
pub(super) use warnings::Warnings;

pub use super::features::{App, FileName, Layout, Lcd, OrbitalPort, Settings};
