//! The `oled.` words of `cmdline.txt` and `settings.txt`.
//!
//! ```
//! use oledpi::kernel::settings::{Bus, Settings};
//!
//! let settings = Settings::parse(b"console=tty1 OLED.Bus=\"I2C\" oled.address=0x7A", &mut |_| {});
//! assert_eq!((settings.bus, settings.address), (Bus::I2c, 0x3D));
//! ```

pub(super) mod bindings;
mod boot;
mod entries;
pub(super) mod file;
mod file_name;
mod hats;
mod key_wiring;
mod kinds;
pub(super) mod layout;
#[rustfmt::skip]
mod layout_tables;
#[cfg(test)]
mod manual;
mod pins;
mod problem;
mod resolve;
mod table;
pub(super) mod values;
pub(super) mod words;

pub(super) use boot::{BootSettings, Warnings};
pub use file_name::FileName;
pub(super) use kinds::PanelWiring;
pub use kinds::{App, Bus, Lcd, Line, Settings};
pub use layout::Layout;
pub(super) use problem::Excerpt;
pub use problem::Problem;
pub(super) use table::{Name, Requested, named_values};

pub(super) use bindings::Role;
pub(super) use entries::{ALL_LAYERS, Entries, Entry};
pub(super) use key_wiring::KeyWiring;
pub use key_wiring::{Encoder, Matrix, Switches};
