//! Moves files between the card and the loader's memory, a slice for each request, so that the kernel
//! goes on in between. docs/serial-line.md has the requests.

use super::{
    Card, guard,
    service::{SLICE_BYTES, Upload},
};
use crate::{
    arch::handover::LARGEST_IMAGE,
    board::sd::SECTOR_BYTES,
    kernel::{
        Error,
        console::encoding::{CRC, Request, crc32, split_number},
        fat::{Replacement, Volume},
        hardware::Power,
        services::System,
        text::{Print, Text},
    },
};

/// About 150 ms of a usual card's time.
const WRITTEN_AT_ONCE: usize = 32 << 10;

const LOCKED: Error = Error::Other("files are locked: cmdline.txt says oled.lock=on");
const TOO_LARGE: Error = Error::Other("it is too large: the limit is 16 MiB");
const NO_MEMORY: Error =
    Error::Other("files cannot be copied: another boot loader started this kernel");
const WRONG_CHECK: Error =
    Error::Other("its CRC-32 does not hold, so the card's file is as it was");

pub struct FileRequest<'a> {
    pub name: &'a str,
    /// The length to write, or the place to read from.
    pub number: u32,
    /// Of the whole file that is to be written.
    check: u32,
}

impl<'a> FileRequest<'a> {
    pub fn new(request: &Request<'a>) -> Option<Self> {
        let (check, name) = split_number(request.bytes)?;
        let name = str::from_utf8(name).ok().filter(|name| !name.contains(char::is_control))?;
        Some(Self { name, number: request.number, check })
    }

    /// The file that has been gathered for it.
    pub fn contents<'b>(&self, power: &'b mut dyn Power) -> Result<&'b [u8], Error> {
        let contents = staging(power)?.get(..self.number as usize).ok_or(TOO_LARGE)?;
        if crc32(contents) == self.check { Ok(contents) } else { Err(WRONG_CHECK) }
    }
}

fn staging(power: &mut dyn Power) -> Result<&mut [u8], Error> {
    power.staging().ok_or(NO_MEMORY)
}

impl Card {
    fn mount_for_a_tool<'a>(&mut self, system: &'a mut System<'_>) -> Result<Volume<'a>, Error> {
        if self.config.is_locked { Err(LOCKED) } else { self.mount(system.hardware) }
    }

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
    pub fn fits(
        &mut self,
        request: &FileRequest<'_>,
        system: &mut System<'_>,
    ) -> Result<(), Error> {
        let volume = &mut self.mount_for_a_tool(system)?;
        self.begin(request, volume).map(drop)
    }

    /// Returns whether that was the last slice, and the file is now the card's.
    pub fn write_slice(
        &mut self,
        request: &FileRequest<'_>,
        system: &mut System<'_>,
    ) -> Result<bool, Error> {
        let mut volume = self.mount_for_a_tool(system)?;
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
        self.slice[..end - start]
            .copy_from_slice(staging(system.hardware)?.get(start..end).ok_or(TOO_LARGE)?);

        let mut volume = self.mount_for_a_tool(system)?;
        upload.digest.update(&self.slice[..end - start]);
        for bytes in self.slice[..end - start].chunks(SECTOR_BYTES) {
            upload.replacement.write(&mut volume, bytes)?;
        }
        let is_whole = end == request.number as usize;
        if !is_whole {
            self.upload = Some(upload);
        } else if (upload.digest.finalize(), volume.insertion) == (request.check, identity.1) {
            upload.replacement.finish(&mut volume)?;
        } else {
            return Err(WRONG_CHECK);
        }
        writeln!(system, "done: {end}");
        Ok(is_whole)
    }

    pub fn read_slice(
        &mut self,
        request: &FileRequest<'_>,
        system: &mut System<'_>,
    ) -> Result<(), Error> {
        let mut volume = self.mount_for_a_tool(system)?;
        let file = volume.find(request.name)?.ok_or(Error::Other("the card has no such file"))?;
        let length = Some(file.length as usize)
            .filter(|&length| length <= LARGEST_IMAGE)
            .ok_or(TOO_LARGE)?;
        let start = length.min(request.number as usize);
        let end = length.min(start + SLICE_BYTES);
        volume.read(&file, start as u32, &mut self.slice[..end - start])?;

        let staging = staging(system.hardware)?;
        staging[start..end].copy_from_slice(&self.slice[..end - start]);
        let check = crc32(&self.slice[..end - start]);
        writeln!(system, "length: {length}\ndone: {end}\ncheck: {check}");
        Ok(())
    }
}
