//! The root directory and its entries.

use super::{
    layout::{ENTRY_BYTES, Root, half_word, word},
    names::{LongNameSearch, ShortName},
    volume::{LAST, Volume},
};
use crate::kernel::Error;

const LARGEST_DIRECTORY: u32 = 65_536 * ENTRY_BYTES as u32;
const NOT_8_3: Error = Error::Other(
    "a new file needs an 8.3 name: up to 8 letters, digits, - or _, then a dot and up to 3",
);

// In the place of a name's first letter.
const END_MARK: u8 = 0;
const DELETED: u8 = 0xE5;

const ATTRIBUTES_AT: usize = 11;
pub const READ_ONLY: u8 = 0x01;
const VOLUME_LABEL: u8 = 0x08;
pub const FOLDER: u8 = 0x10;
/// Backup programs take it for "changed".
const ARCHIVE: u8 = 0x20;
const PART_OF_A_LONG_NAME: u8 = 0x0F;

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
        let is_plain = name.bytes().all(is_plain);
        let mut bytes = [0; _];
        bytes[..11].copy_from_slice(&ShortName::parse(name).filter(|_| is_plain).ok_or(NOT_8_3)?.0);
        bytes[12] = if name.bytes().any(|byte| byte.is_ascii_uppercase()) { 0 } else { LOWER_CASE };
        for date in [16, 18, 24] {
            bytes[date] = FIRST_OF_JANUARY_1980;
        }
        Ok(Self(bytes))
    }

    pub fn short_name(&self) -> ShortName {
        ShortName(core::array::from_fn(|at| self.0[at]))
    }

    pub fn is(&self, attribute: u8) -> bool {
        self.0[ATTRIBUTES_AT] & attribute != 0
    }

    pub fn is_free(&self) -> bool {
        matches!(self.0[0], END_MARK | DELETED)
    }

    pub fn length(&self) -> u32 {
        word(&self.0, 28)
    }

    pub fn first_cluster(&self, is_fat32: bool) -> u32 {
        half_word(&self.0, 26) | if is_fat32 { half_word(&self.0, 20) << 16 } else { 0 }
    }

    pub fn with_contents(mut self, first_cluster: u32, length: u32) -> Self {
        let cluster = first_cluster.to_le_bytes();
        self.0[ATTRIBUTES_AT] |= ARCHIVE;
        self.0[26..28].copy_from_slice(&cluster[..2]);
        self.0[20..22].copy_from_slice(&cluster[2..]);
        self.0[28..].copy_from_slice(&length.to_le_bytes());
        self
    }
}

impl Volume<'_> {
    /// The file or folder with this long or short name, in any case.
    pub(super) fn find_entry(&mut self, name: &str) -> Result<Option<(Place, Entry)>, Error> {
        let (short_name, mut long_name) = (ShortName::parse(name), LongNameSearch::new(name));
        self.search_the_root(&mut |entry| {
            if entry.0[ATTRIBUTES_AT] & 0x3F == PART_OF_A_LONG_NAME && !entry.is_free() {
                long_name.take_part(&entry.0);
                return false;
            }
            let its_own = entry.short_name();
            let has_the_name = long_name.ends_at(its_own) || short_name == Some(its_own);
            has_the_name && !entry.is_free() && !entry.is(VOLUME_LABEL)
        })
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
        wanted: &mut dyn FnMut(&Entry) -> bool,
    ) -> Result<Option<(Place, Entry)>, Error> {
        self.last_cluster_of_the_root()?;
        let (mut sectors, mut next_cluster) = match self.layout.root.clone() {
            Root::Fat16(sectors) => (sectors, LAST),
            Root::Fat32 { first_cluster, .. } => (0..0, first_cluster),
        };
        loop {
            for sector in sectors {
                let bytes = self.read_sector(sector)?;
                for (index, entry) in bytes.as_chunks().0.iter().copied().map(Entry).enumerate() {
                    if wanted(&entry) {
                        return Ok(Some((Place { sector, offset: index * ENTRY_BYTES }, entry)));
                    } else if entry.0[0] == END_MARK {
                        return Ok(None);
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
