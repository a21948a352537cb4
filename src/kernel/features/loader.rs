//! What a tool may ask of the line itself: a faster rate, and the loading of another kernel.
//!
//! These requests are no commands, so that no text and no key can reach them. A crashed kernel still
//! answers them. docs/inside/serial-line.md has the format.

use super::general;
use crate::kernel::{
    Error, Outcome,
    console::{
        encoding::{DAMAGED, Request, crc32, print_checked, split_number},
        steps::unpack,
    },
    service::{
        hardware::{Exit, Transport},
        *,
    },
    settings::{Arbiter, values::switch},
    text::Print,
};

/// What one `peek` gives. In base64 it is well within the longest reply.
const PEEK_BYTES: usize = 3072;
const BAD_RATE: Error = Error::Other("the core clock does not divide to that rate");
const WRONG_CHECK: Error = Error::Other("the image's CRC-32 does not hold, so it was not started");

words! {
    loader: bool = true, switch, "on or off";
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Loader {
    pub may_load: bool,
    is_locked: bool,
}

impl Loader {
    /// Files pass through its memory too.
    fn may_copy_files(&self, io: &Io<'_>) -> bool {
        io.shared.card_is_on && !self.is_locked
    }

    fn greet(&self, number: u32, io: &mut Io<'_>) -> Outcome {
        let files = staging(self.may_copy_files(io), io).map_or("", |_| " files force");
        let load = staging(self.may_load, io).map_or("", |_| " load reuse");
        let line = if io.shared.console == Some(Transport::Usb) { "usb" } else { "uart" };
        let uptime = io.now().as_millis() as u64;
        writeln!(
            io,
            "hello: {number}\noffers: baud change{files}{load}\nuptime: {uptime}\nline: {line}"
        );
        Ok(())
    }

    fn take_piece(&self, start: usize, steps: &[u8], io: &mut Io<'_>) -> Outcome {
        let memory = staging(self.may_load || self.may_copy_files(io), io)?;
        Ok(unpack(steps, memory, start).ok_or(DAMAGED)?)
    }

    fn peek(&self, start: usize, count: &[u8], io: &mut Io<'_>) -> Outcome {
        let memory = staging(self.may_copy_files(io), io)?;
        let count = first_number(count)? as usize;
        let bytes = memory.get(start..start + count.min(PEEK_BYTES)).ok_or(DAMAGED)?;
        print_checked(&heapless::Vec::<u8, PEEK_BYTES>::from_slice(bytes).unwrap_or_default(), io);
        Ok(())
    }

    fn describe_the_image(&self, io: &mut Io<'_>) -> Outcome {
        staging(self.may_load, io)?;
        let image = io.power().own_image();
        writeln!(io, "length: {}\ncheck: {}", image.len(), crc32(image));
        Ok(())
    }

    /// Each of `runs` is a place in the running image, and a length. They are copied one behind the other.
    fn reuse(&self, mut at: usize, runs: &[u8], io: &mut Io<'_>) -> Outcome {
        let image = io.power().own_image();
        let memory = staging(self.may_load, io)?;
        for run in runs.as_chunks::<8>().0 {
            let (from, length) = (first_number(run)? as usize, first_number(&run[4..])? as usize);
            let old = image.get(from..from + length).ok_or(DAMAGED)?;
            memory.get_mut(at..at + length).ok_or(DAMAGED)?.copy_from_slice(old);
            at += length;
        }
        Ok(())
    }

    fn start(&self, length: usize, check: &[u8], io: &mut Io<'_>) -> Outcome {
        let image = staging(self.may_load, io)?.get(..length);
        if length == 0 || image.map(crc32) != Some(first_number(check)?) {
            return Err(WRONG_CHECK.into());
        }
        io.tell(Message::Exit(Exit::Loaded(length)));
        Ok(())
    }
}

fn change_baud(baud: u32, io: &mut Io<'_>) -> Outcome {
    let (console, port) = io.console(io.shared.console.ok_or(DAMAGED)?);
    if !port.can_reach(baud) {
        return Err(BAD_RATE.into());
    }
    console.change_baud_after_the_reply(baud);
    Ok(())
}

fn first_number(bytes: &[u8]) -> Result<u32, Error> {
    Ok(split_number(bytes).ok_or(DAMAGED)?.0)
}

fn staging<'a>(is_allowed: bool, io: &'a mut Io<'_>) -> Result<&'a mut [u8], Error> {
    is_allowed.then(|| io.power().staging()).flatten().ok_or(Error::Other("the loader is off"))
}

impl Feature for Loader {
    type Words = Words;
    type Config = Self;

    const ONLY_IN_CMDLINE: &[&str] = &["loader"];

    fn resolve(words: &Words, all: &dyn AllWords, _: &mut Arbiter<'_>) -> Self {
        let is_locked = all.of::<general::Words>().lock();
        Self { may_load: words.loader() && !is_locked, is_locked }
    }

    fn allows_change(old: &Self, new: &Self) -> Result<(), Error> {
        let refusal = Error::Other("only the card can turn the loader on");
        if new.may_load && !old.may_load && !old.is_locked { Err(refusal) } else { Ok(()) }
    }

    fn configure(&mut self, config: Self, _: &mut Io<'_>) {
        *self = config;
    }
}

impl Service for Loader {
    fn answer(
        &mut self,
        &Request { name, number, bytes }: &Request<'_>,
        io: &mut Io<'_>,
    ) -> Option<Outcome> {
        Some(match name {
            "hello" => self.greet(number, io),
            "baud" => change_baud(number, io),
            "piece" => self.take_piece(number as usize, bytes, io),
            "peek" => self.peek(number as usize, bytes, io),
            "image" => self.describe_the_image(io),
            "reuse" => self.reuse(number as usize, bytes, io),
            "start" => self.start(number as usize, bytes, io),
            _ => return None,
        })
    }
}
