//! Where the parts of the file system lie. All numbers of sectors count from the card's start.

use core::ops::Range;

use super::slot::CardSlot;
use crate::{
    board::sd::{SECTOR_BYTES, Sector},
    kernel::Error,
};

pub const DAMAGED: Error = Error::Other("the card's file system is damaged: have a PC repair it");
const OTHER_FORMAT: Error = Error::Other(
    "the card is of another format: its first partition must be FAT16 or FAT32, in an MBR",
);

const FIRST_PARTITION: usize = 446;
const FAT_PARTITION_TYPES: [u8; 5] = [0x04, 0x06, 0x0B, 0x0C, 0x0E];
pub const FIRST_CLUSTER: u32 = 2;
/// With fewer it is FAT12.
const CLUSTERS_OF_FAT16: Range<u32> = 4085..65_525;
const MOST_CLUSTERS: u32 = 0x0FFF_FFF5;
pub const ENTRY_BYTES: usize = 32;

#[derive(Clone)]
pub struct Layout {
    /// The partition, less its boot sector.
    pub writable: Range<u32>,
    /// The first copy. The others follow it.
    pub fat: Range<u32>,
    pub fat_copies: u32,
    pub root: Root,
    data_start: u32,
    pub cluster_sectors: u32,
    pub clusters: Range<u32>,
}

#[derive(Clone)]
pub enum Root {
    Fat16(Range<u32>),
    /// With the sector in which the free clusters are counted.
    Fat32 {
        first_cluster: u32,
        info_sector: u32,
    },
}

pub fn word(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

pub fn half_word(bytes: &[u8], at: usize) -> u32 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]]).into()
}

impl Layout {
    pub fn read(slot: &mut dyn CardSlot) -> Result<Self, Error> {
        let sector = &mut [0; _];
        slot.read_sector(0, sector)?;
        let entry = &sector[FIRST_PARTITION..];
        let (start, length) = (word(entry, 8), word(entry, 12));
        if !sector.ends_with(&[0x55, 0xAA])
            || !FAT_PARTITION_TYPES.contains(&entry[4])
            || start == 0
        {
            return Err(OTHER_FORMAT);
        }
        slot.read_sector(start, sector)?;
        Self::of_partition(start..start.checked_add(length).ok_or(DAMAGED)?, sector)
    }

    fn of_partition(partition: Range<u32>, boot: &Sector) -> Result<Self, Error> {
        if half_word(boot, 11) != SECTOR_BYTES as u32 || !boot.ends_with(&[0x55, 0xAA]) {
            return Err(OTHER_FORMAT);
        }
        let either = |short: usize, long: usize| match half_word(boot, short) {
            0 => word(boot, long),
            number => number,
        };
        let (all_sectors, fat_sectors) = (either(19, 32), either(22, 36));
        let cluster_sectors = u32::from(boot[13]);
        let reserved = half_word(boot, 14);
        let fat_copies = u32::from(boot[16]);
        let root_sectors = half_word(boot, 17).div_ceil((SECTOR_BYTES / ENTRY_BYTES) as u32);
        let before_data =
            u64::from(reserved + root_sectors) + u64::from(fat_copies) * u64::from(fat_sectors);
        if !cluster_sectors.is_power_of_two()
            || reserved == 0
            || !(1..=2).contains(&fat_copies)
            || before_data >= all_sectors.into()
            || all_sectors as usize > partition.len()
        {
            return Err(DAMAGED);
        }

        let start = partition.start;
        let count = ((all_sectors - before_data as u32) / cluster_sectors).min(MOST_CLUSTERS);
        let data_start = start + before_data as u32;
        // As Linux tells them apart. By the count alone, a small FAT32 would pass for FAT16.
        let root = if half_word(boot, 22) == 0 {
            let info = half_word(boot, 48);
            let are_copies_in_step = boot[40] & 0x80 == 0;
            (root_sectors == 0 && (1..reserved).contains(&info) && are_copies_in_step)
                .then(|| Root::Fat32 { first_cluster: word(boot, 44), info_sector: start + info })
        } else if CLUSTERS_OF_FAT16.contains(&count) {
            (root_sectors > 0).then(|| Root::Fat16(data_start - root_sectors..data_start))
        } else {
            return Err(OTHER_FORMAT);
        };
        let layout = Self {
            writable: start + 1..start + all_sectors,
            fat: start + reserved..start + reserved + fat_sectors,
            fat_copies,
            root: root.ok_or(DAMAGED)?,
            data_start,
            cluster_sectors,
            clusters: FIRST_CLUSTER..FIRST_CLUSTER + count,
        };
        let last_link = layout.place_of_link(layout.clusters.end - 1).0;
        layout.fat.contains(&last_link).then_some(layout).ok_or(DAMAGED)
    }

    pub fn is_fat32(&self) -> bool {
        matches!(self.root, Root::Fat32 { .. })
    }

    /// The sector of the FAT, and the bytes in it, that say what follows `cluster`.
    pub fn place_of_link(&self, cluster: u32) -> (u32, Range<usize>) {
        let width = if self.is_fat32() { 4 } else { 2 };
        let (sector, at) =
            (cluster as usize * width / SECTOR_BYTES, cluster as usize * width % SECTOR_BYTES);
        (self.fat.start.saturating_add(sector as u32), at..at + width)
    }

    pub fn sectors_of(&self, cluster: u32) -> Range<u32> {
        let first = self.data_start + (cluster - FIRST_CLUSTER) * self.cluster_sectors;
        first..first + self.cluster_sectors
    }

    pub fn clusters_for(&self, bytes: u32) -> u32 {
        bytes.div_ceil(self.cluster_sectors * SECTOR_BYTES as u32)
    }
}
