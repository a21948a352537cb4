//! What a tool may ask of the line itself: a faster rate, and the loading of another kernel.
//!
//! These requests are no commands, so that no text and no key can reach them. A crashed kernel still
//! answers them. docs/serial-line.md has the format.

use super::{Message, Service, System, split};
use crate::kernel::{
    Error, Outcome,
    console::{
        encoding::{Buffer, crc32, decode, split_number},
        steps::unpack,
    },
    hardware::{Exit, Power, Transport},
    settings::Settings,
    text::Print,
};

const DAMAGED: Error = Error::Other("the request is damaged; send it again");

#[derive(Default)]
pub struct Loader {
    is_on: bool,
}

impl Loader {
    pub fn answer(&self, request: &str, asker: Transport, system: &mut System<'_>) -> Outcome {
        let (name, argument) = split(request);
        let buffer = &mut [0; _];
        let (number, bytes) = open(argument, buffer).ok_or(DAMAGED)?;
        match name {
            "hello" => {
                let load = if self.staging(system.hardware).is_ok() { " load" } else { "" };
                let uptime = system.now().as_millis() as u64;
                writeln!(system, "hello: {number}\noffers: baud change{load}\nuptime: {uptime}");
            }
            "baud" => {
                let (console, port) = system.console(asker);
                if !port.can_reach(number) {
                    Err(Error::Other("the core clock does not divide to that rate"))?;
                }
                console.change_baud_after_the_reply(number);
            }
            "piece" => {
                unpack(bytes, self.staging(system.hardware)?, number as usize).ok_or(DAMAGED)?
            }
            "start" => {
                let ((check, _), length) = (split_number(bytes).ok_or(DAMAGED)?, number as usize);
                if length == 0
                    || self.staging(system.hardware)?.get(..length).map(crc32) != Some(check)
                {
                    Err(Error::Other("the image's CRC-32 does not hold, so it was not started"))?;
                }
                system.tell(Message::Exit(Exit::Loaded(length)));
            }
            _ => Err(DAMAGED)?,
        }
        Ok(())
    }

    fn staging<'a>(&self, power: &'a mut dyn Power) -> Result<&'a mut [u8], Error> {
        self.is_on.then(|| power.staging()).flatten().ok_or(Error::Other("the loader is off"))
    }
}

/// Every argument is a check of the rest, a number, and any bytes.
fn open<'a>(argument: &str, buffer: &'a mut Buffer) -> Option<(u32, &'a [u8])> {
    let (check, rest) = split_number(decode(argument, buffer)?)?;
    split_number(rest).filter(|_| crc32(rest) == check)
}

impl Service for Loader {
    type Config = bool;

    fn config(settings: &Settings) -> bool {
        settings.loader
    }

    fn configure(&mut self, is_on: bool, _: &mut System<'_>) -> Result<(), Error> {
        self.is_on = is_on;
        Ok(())
    }
}
