//! Answers a debugger's requests while the kernel is stopped. The tool does all the rest.
//! docs/inside/serial-line.md has the format.

use crate::{
    arch::{
        debug,
        trap::{Registers, Stop, Want},
    },
    board::hang,
    kernel::{
        Error, Outcome,
        console::encoding::{DAMAGED, Request, print_checked, split_number},
        service::Io,
        text::Print,
    },
};

const MOST_BYTES: usize = 1024;
const NOT_RAM: Error = Error::Other("there is no RAM at that address, or none that may be written");

pub struct Debugger<'a> {
    reason: &'static str,
    watched: u64,
    /// If the kernel has crashed.
    report: Option<&'a str>,
    registers: Registers,
    pub is_resumed: bool,
}

impl<'a> Debugger<'a> {
    pub fn new(stop: &Stop<'_>, registers: Registers) -> Self {
        let (reason, watched) = match *stop {
            Stop::Watchpoint(address) => ("watchpoint", address),
            Stop::Breakpoint => ("breakpoint", 0),
            Stop::Step => ("step", 0),
            Stop::Wanted(Want::Late) => ("late", 0),
            _ if hang::has_struck() => ("hang", 0),
            _ => ("request", 0),
        };
        Self { reason, watched, report: None, registers, is_resumed: false }
    }

    pub fn of_a_crash(report: &'a str, registers: Registers) -> Self {
        Self { reason: "crash", watched: 0, report: Some(report), registers, is_resumed: false }
    }

    /// `None` if the request is not a debugger's.
    pub fn answer(&mut self, request: &Request<'_>, io: &mut Io<'_>) -> Option<Outcome> {
        let &Request { name, number, bytes } = request;
        let outcome = match name {
            "halt" => self.describe(number, io),
            "memory" => read(number as usize, bytes, io),
            "poke" => debug::write(number as usize, bytes).then_some(()).ok_or(NOT_RAM),
            "resume" if self.report.is_none() => self.resume(number == 1, bytes),
            _ => return None,
        };
        Some(outcome.map_err(Into::into))
    }

    fn describe(&self, number: u32, io: &mut Io<'_>) -> Result<(), Error> {
        let (reason, watched, registers) = (self.reason, self.watched, self.registers.address());
        writeln!(
            io,
            "halt: {number}\nreason: {reason}\nwatched: {watched}\nregisters: {registers}"
        );
        self.report.unwrap_or("").lines().for_each(|line| writeln!(io, "report: {line}"));
        Ok(())
    }

    fn resume(&mut self, is_a_step: bool, mut bytes: &[u8]) -> Result<(), Error> {
        let mut points = [[0; 2]; _];
        for word in points.as_flattened_mut() {
            (*word, bytes) = split_number(bytes).ok_or(DAMAGED)?;
        }
        debug::arm(self.registers, &points, is_a_step);
        self.is_resumed = true;
        Ok(())
    }
}

fn read(address: usize, count: &[u8], io: &mut Io<'_>) -> Result<(), Error> {
    let count = (split_number(count).ok_or(DAMAGED)?.0 as usize).min(MOST_BYTES);
    let bytes: heapless::Vec<u8, MOST_BYTES> = debug::read(address).take(count).collect();
    if bytes.is_empty() {
        return Err(NOT_RAM);
    }
    print_checked(&bytes, io);
    Ok(())
}
