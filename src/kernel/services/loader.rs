//! What a tool may ask of the line itself: a faster rate, and the loading of another kernel.
//!
//! These requests are no commands, so that no text and no key can reach them. A crashed kernel still
//! answers them. docs/serial-line.md has the format.

use base64::Engine;

use super::{Message, Service, System};
use crate::kernel::{
    Error, Outcome,
    console::{
        encoding::{BASE64, DAMAGED, Request, crc32, split_number},
        steps::unpack,
    },
    hardware::{Exit, Power, Transport},
    settings::Settings,
    text::Print,
};

/// What one `peek` gives. In base64 it is well within the longest reply.
const PEEK_BYTES: usize = 3072;
const BAD_RATE: Error = Error::Other("the core clock does not divide to that rate");
const WRONG_CHECK: Error = Error::Other("the image's CRC-32 does not hold, so it was not started");

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Loader {
    may_load: bool,
    /// Files pass through its memory too.
    may_copy_files: bool,
}

impl Loader {
    pub fn answer(
        &self,
        request: &Request<'_>,
        asker: Transport,
        system: &mut System<'_>,
    ) -> Outcome {
        let Request { name, number, bytes } = *request;
        match name {
            "hello" => self.greet(number, system),
            "baud" => change_baud(number, asker, system)?,
            "piece" => {
                let memory = staging(self.may_load || self.may_copy_files, system.hardware)?;
                unpack(bytes, memory, number as usize).ok_or(DAMAGED)?
            }
            "peek" => self.peek(number as usize, first_number(bytes)? as usize, system)?,
            "start" => self.start(number as usize, first_number(bytes)?, system)?,
            _ => return Err(DAMAGED.into()),
        }
        Ok(())
    }

    fn greet(&self, number: u32, system: &mut System<'_>) {
        let mut offer =
            |is_on: bool, word: &'static str| staging(is_on, system.hardware).map_or("", |_| word);
        let files = offer(self.may_copy_files, " files");
        let load = offer(self.may_load, " load");
        let uptime = system.now().as_millis() as u64;
        writeln!(system, "hello: {number}\noffers: baud change{files}{load}\nuptime: {uptime}");
    }

    fn peek(&self, start: usize, count: usize, system: &mut System<'_>) -> Outcome {
        let memory = staging(self.may_copy_files, system.hardware)?;
        let bytes = memory.get(start..start + count.min(PEEK_BYTES)).ok_or(DAMAGED)?;
        let check = crc32(bytes);
        let text = &mut [0; PEEK_BYTES / 3 * 4];
        let length = BASE64.encode_slice(bytes, text).map_err(|_| DAMAGED)?;
        writeln!(system, "bytes: {}\ncheck: {check}", str::from_utf8(&text[..length])?);
        Ok(())
    }

    fn start(&self, length: usize, check: u32, system: &mut System<'_>) -> Result<(), Error> {
        let image = staging(self.may_load, system.hardware)?.get(..length);
        if length == 0 || image.map(crc32) != Some(check) {
            return Err(WRONG_CHECK);
        }
        system.tell(Message::Exit(Exit::Loaded(length)));
        Ok(())
    }
}

fn change_baud(baud: u32, asker: Transport, system: &mut System<'_>) -> Result<(), Error> {
    let (console, port) = system.console(asker);
    if !port.can_reach(baud) {
        return Err(BAD_RATE);
    }
    console.change_baud_after_the_reply(baud);
    Ok(())
}

fn first_number(bytes: &[u8]) -> Result<u32, Error> {
    Ok(split_number(bytes).ok_or(DAMAGED)?.0)
}

fn staging(is_allowed: bool, power: &mut dyn Power) -> Result<&mut [u8], Error> {
    is_allowed.then(|| power.staging()).flatten().ok_or(Error::Other("the loader is off"))
}

impl Service for Loader {
    type Config = Self;

    fn config(settings: &Settings) -> Self {
        Self { may_load: settings.loader, may_copy_files: settings.card && !settings.lock }
    }

    fn configure(&mut self, config: Self, _: &mut System<'_>) -> Result<(), Error> {
        *self = config;
        Ok(())
    }
}
