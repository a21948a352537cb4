//! Files in the root of the card's first partition, which is FAT16 or FAT32.
//!
//! The crates for FAT break a file that they rewrite when the power goes, and trust a damaged card.
//! Here `writing` has an order that is safe after every sector, and every chain is checked.

mod directory;
mod layout;
mod names;
mod reading;
mod slot;
mod volume;
mod writing;

pub use reading::File;
pub use slot::CardSlot;
pub use volume::Volume;
pub use writing::Replacement;
