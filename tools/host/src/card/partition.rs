//! The first partition of an image, as a file of its own.

use std::{
    fs::File,
    io::{Error, Read, Result, Seek, SeekFrom, Write},
};

/// Ends the reading of a damaged file system that loops.
const MOST_READS: u32 = 1 << 20;

pub struct Partition {
    image: File,
    start: u64,
    reads: u32,
}

impl Partition {
    pub fn first_of(mut image: File) -> Result<Self> {
        let mut sector = [0; 4];
        image.seek(SeekFrom::Start(446 + 8))?;
        image.read_exact(&mut sector)?;
        let start = image.seek(SeekFrom::Start(512 * u64::from(u32::from_le_bytes(sector))))?;
        Ok(Self { image, start, reads: 0 })
    }
}

impl Read for Partition {
    fn read(&mut self, buffer: &mut [u8]) -> Result<usize> {
        self.reads += 1;
        if self.reads > MOST_READS {
            return Err(Error::other("its file system is damaged"));
        }
        self.image.read(buffer)
    }
}

impl Write for Partition {
    fn write(&mut self, bytes: &[u8]) -> Result<usize> {
        self.image.write(bytes)
    }

    fn flush(&mut self) -> Result<()> {
        self.image.flush()
    }
}

impl Seek for Partition {
    fn seek(&mut self, place: SeekFrom) -> Result<u64> {
        let place =
            if let SeekFrom::Start(at) = place { SeekFrom::Start(self.start + at) } else { place };
        Ok(self.image.seek(place)?.saturating_sub(self.start))
    }
}
