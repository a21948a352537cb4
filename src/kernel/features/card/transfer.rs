//! Moves files between the card and the loader's memory, a slice for each request, so that the kernel
//! goes on in between. docs/inside/serial-line.md has the requests.

use crc::Digest;

use super::guard;
use crate::{
    arch::{handover::LARGEST_IMAGE, spare::Spare},
    board::sd::SECTOR_BYTES,
    kernel::{
        Error,
        console::encoding::{CRC, FileRequest, crc32},
        fat::{Replacement, Volume},
        service::{Io, Message},
        text::{Print, Text},
    },
};

/// The most that one request reads.
const SLICE_BYTES: usize = 256 << 10;
/// About 150 ms of a usual card's time.
const WRITTEN_AT_ONCE: usize = 32 << 10;
const TOO_LARGE: Error = Error::Other("it is too large: the limit is 16 MiB");

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Config {
    pub is_on: bool,
    pub loader_is_on: bool,
    pub is_locked: bool,
}

/// A file that a tool is having written.
pub struct Upload {
    /// Tells its requests from another file's, and this card from one that has been out.
    identity: (u32, u32),
    replacement: Replacement,
    digest: Digest<'static, u32>,
}

pub struct Card {
    pub(super) config: Config,
    pub(super) upload: Option<Upload>,
    slice: Spare,
}

impl Default for Card {
    fn default() -> Self {
        Self { config: Config::default(), upload: None, slice: Spare::take(SLICE_BYTES) }
    }
}

fn staging<'a>(io: &'a mut Io<'_>) -> Result<&'a mut [u8], Error> {
    io.power().staging().ok_or(FileRequest::NO_MEMORY)
}

impl Card {
    fn begin(
        &self,
        request: &FileRequest<'_>,
        volume: &mut Volume<'_>,
    ) -> Result<Replacement, Error> {
        if request.number as usize > LARGEST_IMAGE {
            return Err(TOO_LARGE);
        }
        guard::may_write(request.name, self.config.loader_is_on)?;
        // One file has many spellings.
        if let Some(file) = volume.find(request.name)? {
            guard::may_write(&Text::<24>::of(file.short_name), self.config.loader_is_on)?;
        }
        Replacement::begin(volume, request.name, request.number)
    }

    /// Fails if such a file would be refused.
    pub fn fits(&mut self, request: &FileRequest<'_>, io: &mut Io<'_>) -> Result<(), Error> {
        let volume = &mut io.mount()?;
        self.begin(request, volume).map(drop)
    }

    /// With the last, the file is the card's.
    pub fn write_slice(&mut self, request: &FileRequest<'_>, io: &mut Io<'_>) -> Result<(), Error> {
        let mut volume = io.mount()?;
        let identity =
            (crc32(request.name.as_bytes()) ^ request.check ^ request.number, volume.insertion);
        let mut upload = match self.upload.take().filter(|upload| upload.identity == identity) {
            Some(upload) => upload,
            None => Upload {
                identity,
                replacement: self.begin(request, &mut volume)?,
                digest: CRC.digest(),
            },
        };
        let start = upload.replacement.written() as usize;
        let end = (start + WRITTEN_AT_ONCE).min(request.number as usize);
        self.slice[..end - start].copy_from_slice(staging(io)?.get(start..end).ok_or(TOO_LARGE)?);

        let mut volume = io.mount()?;
        upload.digest.update(&self.slice[..end - start]);
        for bytes in self.slice[..end - start].chunks(SECTOR_BYTES) {
            upload.replacement.write(&mut volume, bytes)?;
        }
        if end < request.number as usize {
            self.upload = Some(upload);
        } else if (upload.digest.finalize(), volume.insertion) == (request.check, identity.1) {
            upload.replacement.finish(&mut volume)?;
            io.tell(Message::CardChanged);
        } else {
            return Err(FileRequest::WRONG_CHECK);
        }
        writeln!(io, "done: {end}");
        Ok(())
    }

    pub fn read_slice(&mut self, request: &FileRequest<'_>, io: &mut Io<'_>) -> Result<(), Error> {
        let mut volume = io.mount()?;
        let file = volume.find(request.name)?.ok_or(Error::Other("the card has no such file"))?;
        let length = Some(file.length as usize)
            .filter(|&length| length <= LARGEST_IMAGE)
            .ok_or(TOO_LARGE)?;
        let start = length.min(request.number as usize);
        let end = length.min(start + SLICE_BYTES);
        volume.read(&file, start as u32, &mut self.slice[..end - start])?;

        let staging = staging(io)?;
        staging[start..end].copy_from_slice(&self.slice[..end - start]);
        let check = crc32(&self.slice[..end - start]);
        writeln!(io, "length: {length}\ndone: {end}\ncheck: {check}");
        Ok(())
    }
}
