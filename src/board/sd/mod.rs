//! The SD card. `card` speaks its protocol through a `controller`: `sdhost` on the BCM2837, and
//! `emmc2` on the BCM2711. Both move one sector at a time over one data line, without DMA.

mod card;
mod controller;
mod emmc2;
mod sdhost;

pub use card::Card;
pub use controller::{SECTOR_BYTES, SdError, Sector};
