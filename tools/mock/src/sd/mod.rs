//! An SD card, and the two controllers that a Pi reaches it through.

mod card;
mod device;
mod emmc2;
mod sdhost;
mod slot;

pub use card::{Card, CardFault, Generation};
pub use device::Sd;
pub use slot::Slot;
