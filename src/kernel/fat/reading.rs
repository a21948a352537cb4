//! Finds and reads files.

use super::{
    directory::{Entry, FOLDER, Place},
    layout::DAMAGED,
    names::ShortName,
    volume::Volume,
};
use crate::{board::sd::SECTOR_BYTES, kernel::Error};

/// A file whose chain of clusters is sound.
#[derive(Clone, Copy)]
pub struct File {
    pub length: u32,
    pub short_name: ShortName,
    pub(super) place: Place,
    pub(super) entry: Entry,
}

/// A sector of a file, as so many after the start of a cluster.
pub(super) struct Cursor {
    cluster: u32,
    sectors: u32,
}

impl Volume<'_> {
    /// The file with this long or short name, in any case.
    pub fn find(&mut self, name: &str) -> Result<Option<File>, Error> {
        let Some((place, entry)) = self.find_entry(name)? else { return Ok(None) };
        if entry.is(FOLDER) {
            return Err(Error::Other("that is a folder"));
        }
        let clusters = self.layout.clusters_for(entry.length());
        let first = entry.first_cluster(self.layout.is_fat32());
        if clusters > 0 && self.measure_chain(first, clusters)?.0 != clusters {
            return Err(DAMAGED);
        }
        Ok(Some(File { length: entry.length(), short_name: entry.short_name(), place, entry }))
    }

    /// Fills `buffer` from `offset` on. The file must have that many bytes.
    pub fn read(&mut self, file: &File, offset: u32, mut buffer: &mut [u8]) -> Result<(), Error> {
        let (mut cursor, mut skipped) = (self.seek(file, offset), offset as usize % SECTOR_BYTES);
        while let Some(part @ [_, ..]) =
            buffer.split_off_mut(..buffer.len().min(SECTOR_BYTES - skipped))
        {
            let number = self.advance(&mut cursor)?;
            part.copy_from_slice(&self.read_sector(number)?[skipped..][..part.len()]);
            skipped = 0;
        }
        Ok(())
    }

    pub(super) fn seek(&self, file: &File, offset: u32) -> Cursor {
        let cluster = file.entry.first_cluster(self.layout.is_fat32());
        Cursor { cluster, sectors: offset / SECTOR_BYTES as u32 }
    }

    /// Returns the number of the cursor's sector, and moves on to the next.
    pub(super) fn advance(&mut self, cursor: &mut Cursor) -> Result<u32, Error> {
        while cursor.sectors >= self.layout.cluster_sectors {
            cursor.cluster = self.link(cursor.cluster)?;
            cursor.sectors -= self.layout.cluster_sectors;
        }
        if !self.layout.clusters.contains(&cursor.cluster) {
            return Err(DAMAGED);
        }
        cursor.sectors += 1;
        Ok(self.layout.sectors_of(cursor.cluster).start + cursor.sectors - 1)
    }
}
