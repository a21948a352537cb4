//! What a tool may ask of the line itself: a faster rate, and the loading of another kernel.
//!
//! These are no commands, so that no text and no key can reach them.

use core::{cell::RefMut, fmt::Write, time::Duration};

use super::{
    command::split,
    encoding::{Buffer, crc32, decode, split_number},
    steps::unpack,
};
use crate::kernel::{
    Error, Outcome,
    machine::{Console, Port},
};

const DAMAGED: Error = Error::Other("the request is damaged; send it again");

/// What must wait until the reply is out.
pub enum Sequel {
    Nothing,
    Baud(u32),
    /// With the image's length.
    Start(usize),
}

pub fn answer(request: &str, port: &dyn Port, now: Duration, may_load: bool) -> Outcome<Sequel> {
    let staging = || -> Result<RefMut<'_, [u8]>, Error> {
        may_load.then(|| port.staging()).flatten().ok_or(Error::Other("the loader is off"))
    };
    let (name, argument) = split(request);
    let buffer = &mut [0; _];
    let (number, bytes) = open(argument, buffer).ok_or(DAMAGED)?;
    match name {
        "hello" => {
            let load = if staging().is_ok() { " load" } else { "" };
            let uptime = now.as_millis() as u64;
            writeln!(
                Console(port),
                "hello: {number}\noffers: baud change{load}\nuptime: {uptime}"
            )?;
        }
        "baud" if port.can_reach(number) => return Ok(Sequel::Baud(number)),
        "baud" => Err(Error::Other("the core clock does not divide to that rate"))?,
        "piece" => unpack(bytes, &mut staging()?, number as usize).ok_or(DAMAGED)?,
        "start" => {
            let (check, _) = split_number(bytes).ok_or(DAMAGED)?;
            let length = number as usize;
            if length == 0 || staging()?.get(..length).map(crc32) != Some(check) {
                Err(Error::Other("the image's CRC-32 does not hold, so it was not started"))?;
            }
            return Ok(Sequel::Start(length));
        }
        _ => Err(DAMAGED)?,
    }
    Ok(Sequel::Nothing)
}

/// Every argument is a check of the rest, a number, and any bytes.
fn open<'a>(argument: &str, buffer: &'a mut Buffer) -> Option<(u32, &'a [u8])> {
    let (check, rest) = split_number(decode(argument, buffer)?)?;
    split_number(rest).filter(|_| crc32(rest) == check)
}
