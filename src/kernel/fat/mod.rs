//! Files in the root of the card's first partition, which is FAT16 or FAT32.
//!
//! `embedded-sdmmc` finds and reads them, once `layout` and `volume` have checked what it would trust.
//! It is not let write: a power cut would break a file that it rewrites, and it cannot give clusters
//! back. `writing` does that, in an order that is safe after every sector.

mod directory;
mod layout;
mod reading;
mod volume;
mod writing;

pub use reading::File;
pub use volume::Volume;
pub use writing::Replacement;
