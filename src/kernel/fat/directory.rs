//! The root directory, as far as `embedded-sdmmc` does not see to it.

use embedded_sdmmc::{ShortFileName, fat::OnDiskDirEntry};

use super::{
    layout::{ENTRY_BYTES, Root, half_word},
    volume::{LAST, Volume},
};
use crate::kernel::Error;

const LARGEST_DIRECTORY: u32 = 65_536 * ENTRY_BYTES as u32;
const NOT_8_3: Error = Error::Other(
    "a new file needs an 8.3 name: up to 8 letters, digits, - or _, then a dot and up to 3",
);
const ARCHIVE: u8 = 0x20;
const LOWER_CASE: u8 = 0x18;
/// The board has no calendar, so a new file is of FAT's first day.
const FIRST_OF_JANUARY_1980: u8 = 0x21;

/// Where an entry is.
#[derive(Clone, Copy)]
pub struct Place {
    pub sector: u32,
    pub offset: usize,
}

#[derive(Clone, Copy)]
pub struct Entry([u8; ENTRY_BYTES]);

impl Entry {
    /// That of an empty file.
    pub fn new(name: &str) -> Result<Self, Error> {
        let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"-_.".contains(&byte);
        let has_a_stem = !name.starts_with('.') && !name.ends_with('.') && !name.is_empty();
        if !name.bytes().all(is_plain) || !has_a_stem || name.matches('.').count() > 1 {
            return Err(NOT_8_3);
        }
        let short = ShortFileName::create_from_str(name).map_err(|_| NOT_8_3)?;
        let mut bytes = [0; _];
        bytes[..11].fill(b' ');
        bytes[..short.base_name().len()].copy_from_slice(short.base_name());
        bytes[8..][..short.extension().len()].copy_from_slice(short.extension());
        bytes[11] = ARCHIVE;
        bytes[12] = if name.bytes().any(|byte| byte.is_ascii_uppercase()) { 0 } else { LOWER_CASE };
        for date in [16, 18, 24] {
            bytes[date] = FIRST_OF_JANUARY_1980;
        }
        Ok(Self(bytes))
    }

    pub fn first_cluster(&self, is_fat32: bool) -> u32 {
        half_word(&self.0, 26) | if is_fat32 { half_word(&self.0, 20) << 16 } else { 0 }
    }

    pub fn with_contents(mut self, first_cluster: u32, length: u32) -> Self {
        let cluster = first_cluster.to_le_bytes();
        self.0[26..28].copy_from_slice(&cluster[..2]);
        self.0[20..22].copy_from_slice(&cluster[2..]);
        self.0[28..].copy_from_slice(&length.to_le_bytes());
        self
    }
}

impl Volume<'_> {
    pub(super) fn read_entry(&mut self, place: Place) -> Result<Entry, Error> {
        Ok(Entry(self.read_sector(place.sector)?.as_chunks().0[place.offset / ENTRY_BYTES]))
    }

    pub(super) fn write_entry(&mut self, place: Place, entry: Entry) -> Result<(), Error> {
        let mut sector = self.read_sector(place.sector)?;
        sector[place.offset..][..ENTRY_BYTES].copy_from_slice(&entry.0);
        self.write_sector(place.sector, &sector)
    }

    /// Fails if its chain is broken or loops. FAT16's has no clusters.
    pub(super) fn last_cluster_of_the_root(&mut self) -> Result<Option<u32>, Error> {
        let Root::Fat32 { first_cluster, .. } = self.layout.root else { return Ok(None) };
        let most = self.layout.clusters_for(LARGEST_DIRECTORY);
        Ok(Some(self.measure_chain(first_cluster, most)?.1))
    }

    /// The first entry that is `wanted`. None after the end mark is looked at.
    pub(super) fn search_the_root(
        &mut self,
        wanted: impl Fn(&OnDiskDirEntry<'_>) -> bool,
    ) -> Result<Option<Place>, Error> {
        self.last_cluster_of_the_root()?;
        let (mut sectors, mut next_cluster) = match self.layout.root.clone() {
            Root::Fat16(sectors) => (sectors, LAST),
            Root::Fat32 { first_cluster, .. } => (0..0, first_cluster),
        };
        loop {
            for sector in sectors {
                for (index, bytes) in self.read_sector(sector)?.chunks(ENTRY_BYTES).enumerate() {
                    match OnDiskDirEntry::new(bytes) {
                        entry if wanted(&entry) => {
                            return Ok(Some(Place { sector, offset: index * ENTRY_BYTES }));
                        }
                        entry if entry.is_end() => return Ok(None),
                        _ => {}
                    }
                }
            }
            if next_cluster == LAST {
                return Ok(None);
            }
            sectors = self.layout.sectors_of(next_cluster);
            next_cluster = self.link(next_cluster)?;
        }
    }
}
