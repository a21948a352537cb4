//! What the file system needs of the hardware.

use crate::{board::sd::Sector, kernel::Error};

/// The SD card. Its calls wait, but interrupts go on meanwhile, and the watchdog is fed.
pub trait CardSlot {
    /// Makes sure that the card is there, and is no other. The number changes if it has been out.
    fn open_card(&mut self) -> Result<u32, Error>;
    fn read_sector(&mut self, number: u32, sector: &mut Sector) -> Result<(), Error>;
    fn write_sector(&mut self, number: u32, sector: &Sector) -> Result<(), Error>;
}
