//! Replaces a file so that a power cut leaves it wholly old or wholly new:
//!
//! 1. The bytes go into free clusters. The file system is still as it was.
//! 2. Those clusters are linked, from the last to the first.
//! 3. One sector of the directory is written, and the file is the new one.
//! 4. The old clusters are freed, and the count of free ones is corrected.
//!
//! A cut after step 1 costs only space, which a PC's check of the disk gives back.

use super::{
    directory::{Entry, Place, READ_ONLY},
    layout::{FIRST_CLUSTER, Root, word},
    reading::File,
    volume::{FREE, LAST, Volume},
};
use crate::{board::sd::SECTOR_BYTES, kernel::Error};

const FULL: Error = Error::Other("the card is full");
const ROOT_IS_FULL: Error = Error::Other("the card's top folder is full");

// In FAT32's FSInfo sector.
const FREE_COUNT: usize = 488;
const NEXT_FREE: usize = 492;
const UNKNOWN: u32 = u32::MAX;
/// A second's search on a slow card. Beyond this, FSInfo is believed if it says that there is no room.
const PATIENT_FOR_CLUSTERS: u32 = 1 << 18;

/// A file that is being written. Until it is finished, no other may be.
pub struct Replacement {
    entry: Entry,
    /// `None` if the directory must grow first.
    place: Option<Place>,
    old_length: u32,
    length: u32,
    written: u32,
    /// The cluster that was written last, or else the one after which the search starts.
    cluster: u32,
}

impl Replacement {
    /// Writes nothing, but fails if the file cannot be written.
    pub fn begin(volume: &mut Volume<'_>, name: &str, length: u32) -> Result<Self, Error> {
        let (entry, place, old_length) = match volume.find(name)? {
            Some(file) if file.entry.is(READ_ONLY) => {
                return Err(Error::Other("the file is read-only"));
            }
            Some(file) => (file.entry, Some(file.place), file.length),
            None => {
                let free = volume.search_the_root(&mut Entry::is_free)?;
                (Entry::new(name)?, free.map(|(place, _)| place), 0)
            }
        };
        if place.is_none() && !volume.layout.is_fat32() {
            return Err(ROOT_IS_FULL);
        }
        let needed = volume.layout.clusters_for(length) + u32::from(place.is_none());
        let cluster = volume.find_room(needed)?;
        Ok(Self { entry, place, old_length, length, written: 0, cluster })
    }

    pub fn written(&self) -> u32 {
        self.written
    }

    /// Writes the next sector's worth.
    pub fn write(&mut self, volume: &mut Volume<'_>, bytes: &[u8]) -> Result<(), Error> {
        let within = self.written / SECTOR_BYTES as u32 % volume.layout.cluster_sectors;
        if within == 0 {
            self.cluster = volume.nearest_free(self.cluster, Volume::cluster_after)?;
        }
        volume.write_padded(volume.layout.sectors_of(self.cluster).start + within, bytes)?;
        self.written += bytes.len() as u32;
        Ok(())
    }

    pub fn finish(self, volume: &mut Volume<'_>) -> Result<(), Error> {
        let mut taken = volume.layout.clusters_for(self.length);
        let (mut first, mut cluster) = (None, self.cluster);
        for left in (0..taken).rev() {
            volume.set_link(cluster, first.replace(cluster).unwrap_or(LAST))?;
            if left > 0 {
                cluster = volume.nearest_free(cluster, Volume::cluster_before)?;
            }
        }
        volume.write_links()?;

        taken += u32::from(self.place.is_none());
        let place = self.place.map_or_else(|| volume.grow_the_root(self.cluster), Ok)?;
        volume.write_entry(place, self.entry.with_contents(first.unwrap_or(0), self.length))?;

        let freed = volume.layout.clusters_for(self.old_length);
        let mut cluster = self.entry.first_cluster(volume.layout.is_fat32());
        for _ in 0..freed {
            let next = volume.link(cluster)?;
            volume.set_link(core::mem::replace(&mut cluster, next), FREE)?;
        }
        volume.write_links()?;
        volume.correct_the_count(taken, freed, self.cluster)
    }
}

impl Volume<'_> {
    /// Gives a file, which need not exist, these contents.
    pub fn replace(&mut self, name: &str, contents: &[u8]) -> Result<(), Error> {
        let mut replacement = Replacement::begin(self, name, contents.len() as u32)?;
        contents.chunks(SECTOR_BYTES).try_for_each(|bytes| replacement.write(self, bytes))?;
        replacement.finish(self)
    }

    /// Writes whole sectors inside a file, and nothing else. A cut leaves them half done.
    pub fn overwrite(&mut self, file: &File, offset: u32, contents: &[u8]) -> Result<(), Error> {
        let mut cursor = self.seek(file, offset);
        contents.chunks(SECTOR_BYTES).try_for_each(|bytes| {
            let number = self.advance(&mut cursor)?;
            self.write_padded(number, bytes)
        })
    }

    fn write_padded(&mut self, number: u32, bytes: &[u8]) -> Result<(), Error> {
        let mut sector = [0; _];
        sector[..bytes.len()].copy_from_slice(bytes);
        self.write_sector(number, &sector)
    }

    fn cluster_after(&self, cluster: u32) -> u32 {
        if cluster + 1 < self.layout.clusters.end { cluster + 1 } else { FIRST_CLUSTER }
    }

    fn cluster_before(&self, cluster: u32) -> u32 {
        if cluster > FIRST_CLUSTER { cluster - 1 } else { self.layout.clusters.end - 1 }
    }

    fn nearest_free(
        &mut self,
        mut cluster: u32,
        step: fn(&Self, u32) -> u32,
    ) -> Result<u32, Error> {
        for _ in self.layout.clusters.clone() {
            cluster = step(self, cluster);
            if self.link(cluster)? == FREE {
                return Ok(cluster);
            }
        }
        Err(FULL)
    }

    /// Returns a cluster after which `needed` free ones follow.
    fn find_room(&mut self, mut needed: u32) -> Result<u32, Error> {
        let (mut cluster, mut seems_full) = (self.layout.clusters.end - 1, false);
        if let Root::Fat32 { info_sector, .. } = self.layout.root {
            let info = self.read_sector(info_sector)?;
            let hint =
                Some(word(&info, NEXT_FREE)).filter(|hint| self.layout.clusters.contains(hint));
            cluster = hint.unwrap_or(cluster);
            seems_full = word(&info, FREE_COUNT) < needed;
        }
        let mut left = self.layout.clusters.len() as u32;
        let mut start = None;
        left = if seems_full { left.min(PATIENT_FOR_CLUSTERS) } else { left };
        while needed > 0 {
            cluster = self.cluster_after(cluster);
            left = left.checked_sub(1).ok_or(FULL)?;
            if self.link(cluster)? == FREE {
                needed -= 1;
                start = start.or(Some(self.cluster_before(cluster)));
            }
        }
        Ok(start.unwrap_or(cluster))
    }

    /// Returns the first of its new entries.
    fn grow_the_root(&mut self, near: u32) -> Result<Place, Error> {
        let last = self.last_cluster_of_the_root()?.ok_or(ROOT_IS_FULL)?;
        let cluster = self.nearest_free(near, Self::cluster_after)?;
        let sectors = self.layout.sectors_of(cluster);
        sectors.clone().try_for_each(|sector| self.write_padded(sector, &[]))?;
        self.set_link(cluster, LAST)?;
        self.set_link(last, cluster)?;
        self.write_links()?;
        Ok(Place { sector: sectors.start, offset: 0 })
    }

    fn correct_the_count(&mut self, taken: u32, freed: u32, last_used: u32) -> Result<(), Error> {
        let Root::Fat32 { info_sector, .. } = self.layout.root else { return Ok(()) };
        let mut info = self.read_sector(info_sector)?;
        let known = Some(word(&info, FREE_COUNT)).filter(|&count| count < self.layout.clusters.end);
        let count = known.and_then(|count| (count + freed).checked_sub(taken));
        info[FREE_COUNT..][..4].copy_from_slice(&count.unwrap_or(UNKNOWN).to_le_bytes());
        info[NEXT_FREE..][..4].copy_from_slice(&last_used.to_le_bytes());
        self.write_sector(info_sector, &info)
    }
}
