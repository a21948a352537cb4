//! Finds and reads files, with `embedded-sdmmc`.

use core::{
    cell::{Cell, RefCell},
    ops::ControlFlow,
};

use embedded_sdmmc::{
    Block, BlockCount, BlockDevice, BlockIdx, DirEntry, LfnBuffer, Mode, RawDirectory,
    ShortFileName, TimeSource, Timestamp, VolumeIdx, VolumeManager,
};

use super::{
    directory::{Entry, Place},
    layout::DAMAGED,
    volume::Volume,
};
use crate::kernel::{Error, hardware::CardSlot};

/// A file whose chain of clusters is sound.
#[derive(Clone, Copy)]
pub struct File {
    pub length: u32,
    pub short_name: ShortFileName,
    pub(super) is_read_only: bool,
    pub(super) place: Place,
    pub(super) entry: Entry,
}

/// The card, as the library gets it.
struct ReadOnly<'a> {
    slot: RefCell<&'a mut dyn CardSlot>,
    /// The library takes some of the card's errors for the end of a directory.
    failure: Cell<Option<Error>>,
}

impl BlockDevice for &ReadOnly<'_> {
    type Error = Error;

    fn read(&self, blocks: &mut [Block], BlockIdx(first): BlockIdx) -> Result<(), Error> {
        let slot = &mut self.slot.borrow_mut();
        let outcome =
            (first..).zip(blocks).try_for_each(|(number, block)| slot.read_sector(number, block));
        outcome.inspect_err(|&error| self.failure.set(self.failure.get().or(Some(error))))
    }

    fn write(&self, _: &[Block], _: BlockIdx) -> Result<(), Error> {
        Err(DAMAGED)
    }

    fn num_blocks(&self) -> Result<BlockCount, Error> {
        Ok(BlockCount(u32::MAX))
    }
}

/// Only a write would ask for the time.
struct NoCalendar;

impl TimeSource for NoCalendar {
    fn get_timestamp(&self) -> Timestamp {
        Timestamp::from_fat(0, 0)
    }
}

type Library<'a, 'b> = VolumeManager<&'a ReadOnly<'b>, NoCalendar>;

impl Volume<'_> {
    fn with_the_library<T>(
        &mut self,
        action: impl FnOnce(&Library<'_, '_>, RawDirectory) -> Result<T, embedded_sdmmc::Error<Error>>,
    ) -> Result<T, Error> {
        // The library would follow a loop for ever.
        self.last_cluster_of_the_root()?;
        let card = ReadOnly { slot: RefCell::new(self.slot), failure: Cell::new(None) };
        let library = VolumeManager::new(&card, NoCalendar);
        let root =
            library.open_raw_volume(VolumeIdx(0)).and_then(|volume| library.open_root_dir(volume));
        let outcome = root.and_then(|root| action(&library, root));
        card.failure.get().map_or(outcome.map_err(|_| DAMAGED), Err)
    }

    /// The file with this long or short name, in any case.
    pub fn find(&mut self, name: &str) -> Result<Option<File>, Error> {
        let Some(found) = self.find_entry(name)? else { return Ok(None) };
        if found.attributes.is_directory() {
            return Err(Error::Other("that is a folder"));
        }
        let place = Place { sector: found.entry_block.0, offset: found.entry_offset as usize };
        let entry = self.read_entry(place)?;
        let clusters = self.layout.clusters_for(found.size);
        let first = entry.first_cluster(self.layout.is_fat32());
        if clusters > 0 && self.measure_chain(first, clusters)?.0 != clusters {
            return Err(DAMAGED);
        }
        let is_read_only = found.attributes.is_read_only();
        Ok(Some(File { length: found.size, short_name: found.name, is_read_only, place, entry }))
    }

    fn find_entry(&mut self, name: &str) -> Result<Option<DirEntry>, Error> {
        let short_name = ShortFileName::create_from_str(name).ok();
        let mut found = None;
        let mut look = |entry: &DirEntry, long_name: Option<&str>| {
            let is_it = Some(entry.name) == short_name
                || long_name.is_some_and(|long| long.eq_ignore_ascii_case(name));
            found = (is_it && !entry.attributes.is_volume()).then(|| entry.clone());
            if found.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        if short_name.is_some() || self.has_a_split_character()? {
            self.with_the_library(|library, root| {
                library.iterate_dir(root, |entry| look(entry, None))
            })?;
        } else {
            let long_name = &mut [0; 256];
            self.with_the_library(|library, root| {
                library.iterate_dir_lfn(root, &mut LfnBuffer::new(long_name), look)
            })?;
        }
        Ok(found)
    }

    /// Whether a part of a long name starts with half a UTF-16 character. The library can panic at that.
    fn has_a_split_character(&mut self) -> Result<bool, Error> {
        let found = self.search_the_root(|entry| {
            let part = entry.lfn_contents().filter(|_| entry.is_valid());
            part.is_some_and(|(.., units)| (0xD800..0xE000).contains(&units[0]))
        });
        Ok(found?.is_some())
    }

    /// Fills `buffer` from `offset` on. The file must have that many bytes.
    pub fn read(&mut self, file: &File, offset: u32, buffer: &mut [u8]) -> Result<(), Error> {
        let count = self.with_the_library(|library, root| {
            let open = library.open_file_in_dir(root, file.short_name, Mode::ReadOnly)?;
            library.file_seek_from_start(open, offset)?;
            library.read(open, buffer)
        })?;
        if count == buffer.len() { Ok(()) } else { Err(DAMAGED) }
    }
}
