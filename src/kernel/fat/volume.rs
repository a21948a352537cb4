//! The mounted file system: its sectors, and the table that links clusters into chains.

use super::layout::{DAMAGED, Layout, word};
use super::slot::CardSlot;
use crate::{board::sd::Sector, kernel::Error};

const FORGETFUL: Error = Error::Other("the card did not keep what was written: it is failing");

/// What the table says of a cluster, if not which one is next.
pub const FREE: u32 = 0;
pub const LAST: u32 = 0x0FFF_FFFF;

/// It is mounted anew for each use, since a card may have been in a PC between two.
pub struct Volume<'a> {
    pub(super) slot: &'a mut dyn CardSlot,
    pub(super) layout: Layout,
    /// See [`CardSlot::open_card`].
    pub insertion: u32,
    /// One sector of the table, after its number.
    cached: (Option<u32>, Sector),
    is_changed: bool,
}

impl<'a> Volume<'a> {
    pub fn mount(slot: &'a mut dyn CardSlot) -> Result<Self, Error> {
        let insertion = slot.open_card()?;
        Ok(Self {
            layout: Layout::read(slot)?,
            slot,
            insertion,
            cached: (None, [0; _]),
            is_changed: false,
        })
    }

    /// Its format, and its size in MiB.
    pub fn describe(&self) -> (&'static str, usize) {
        (
            if self.layout.is_fat32() { "FAT32" } else { "FAT16" },
            self.layout.writable.len().div_ceil(2048),
        )
    }

    pub(super) fn read_sector(&mut self, number: u32) -> Result<Sector, Error> {
        let mut sector = [0; _];
        self.slot.read_sector(number, &mut sector).map(|()| sector)
    }

    /// Every write goes through here. It stays inside the partition, and is read back.
    pub(super) fn write_sector(&mut self, number: u32, sector: &Sector) -> Result<(), Error> {
        if !self.layout.writable.contains(&number) {
            return Err(DAMAGED);
        }
        self.slot.write_sector(number, sector)?;
        if self.read_sector(number)? == *sector { Ok(()) } else { Err(FORGETFUL) }
    }

    fn link_bytes(&mut self, cluster: u32) -> Result<&mut [u8], Error> {
        if !self.layout.clusters.contains(&cluster) {
            return Err(DAMAGED);
        }
        let (number, bytes) = self.layout.place_of_link(cluster);
        if self.cached.0 != Some(number) {
            self.write_links()?;
            self.cached = (Some(number), self.read_sector(number)?);
        }
        Ok(&mut self.cached.1[bytes])
    }

    /// The cluster after this one, [`LAST`] or [`FREE`].
    pub(super) fn link(&mut self, cluster: u32) -> Result<u32, Error> {
        let (link, first_end_mark) = match *self.link_bytes(cluster)? {
            [low, high] => (u16::from_le_bytes([low, high]).into(), 0xFFF8),
            ref bytes => (word(bytes, 0) & LAST, 0x0FFF_FFF8),
        };
        Ok(if link >= first_end_mark { LAST } else { link })
    }

    /// It reaches the card with [`write_links`](Self::write_links), or with a link in another sector.
    pub(super) fn set_link(&mut self, cluster: u32, link: u32) -> Result<(), Error> {
        let bytes = self.link_bytes(cluster)?;
        // FAT32 keeps the top four bits for itself.
        let kept = bytes.get(3).map_or(0, |&top| u32::from(top & 0xF0) << 24);
        bytes.copy_from_slice(&(kept | link).to_le_bytes()[..bytes.len()]);
        self.is_changed = true;
        Ok(())
    }

    pub(super) fn write_links(&mut self) -> Result<(), Error> {
        if core::mem::take(&mut self.is_changed)
            && let (Some(number), sector) = self.cached
        {
            for copy in 0..self.layout.fat_copies {
                self.write_sector(number + copy * self.layout.fat.len() as u32, &sector)?;
            }
        }
        Ok(())
    }

    /// Returns the length of a chain, and its last cluster. One that loops has more than `most`.
    pub(super) fn measure_chain(&mut self, first: u32, most: u32) -> Result<(u32, u32), Error> {
        let mut cluster = first;
        for length in 1..=most.min(self.layout.clusters.end) {
            match self.link(cluster)? {
                LAST => return Ok((length, cluster)),
                next => cluster = next,
            }
        }
        Err(DAMAGED)
    }
}
