//! A debugger's requests: stops the kernel, reads and writes its memory, and lets it go on.

use std::{
    collections::HashMap,
    sync::atomic::{AtomicU32, Ordering},
    time::Duration,
};

use anyhow::{Context, Result, bail};
use base64::prelude::*;

use super::{
    link::{BREAK_IN, KILL_LINE, Link, request},
    reply::{Reply, verdict},
};
use crate::kernel::{
    backtrace::{self, Registers},
    symbols::Symbols,
};

const SILENCE: Duration = Duration::from_secs(3);
const ATTEMPTS: u32 = 3;
/// What one request reads or writes.
const MOST_BYTES: usize = 1024;
const REFUSES: &str = "the board's kernel lets no debugger in: it is older than this tool, or its card says oled.loader=off or oled.lock=on";
const IS_SILENT: &str =
    "the board does not stop: it may be off, or hang with its interrupts masked";

/// The value and control registers of six breakpoints, and then of four watchpoints.
pub type Points = [[u32; 2]; 10];

pub struct Halt {
    /// As docs/inside/serial-line.md lists them.
    pub reason: String,
    /// The address at which a watchpoint has struck.
    pub watched: u64,
    /// Where the registers are kept.
    pub registers: u64,
    /// That of a crash.
    pub report: Vec<String>,
}

pub struct Probe<'a> {
    link: &'a mut dyn Link,
    input: Vec<u8>,
    /// Gets all that arrives and is no reply of ours.
    console: &'a mut Vec<u8>,
}

impl Drop for Probe<'_> {
    fn drop(&mut self) {
        self.console.append(&mut self.input);
    }
}

impl<'a> Probe<'a> {
    pub(super) fn new(link: &'a mut dyn Link, console: &'a mut Vec<u8>) -> Self {
        Self { link, input: Vec::new(), console }
    }

    fn write(&mut self, name: &str, number: u32, bytes: &[u8]) -> Result<()> {
        self.link.write(format!("{}\n", request(name, number, bytes)).as_bytes())
    }

    fn line(&mut self) -> Result<Option<String>> {
        let deadline = self.link.now() + SILENCE;
        loop {
            if let Some(end) = self.input.iter().position(|&byte| byte == b'\n') {
                let line = Vec::from_iter(self.input.drain(..=end));
                return Ok(Some(
                    String::from_utf8_lossy(&line).trim_end_matches(['\r', '\n']).into(),
                ));
            }
            let Some(left) = deadline.checked_duration_since(self.link.now()) else {
                return Ok(None);
            };
            let bytes = self.link.read(left)?;
            self.input.extend(bytes);
        }
    }

    fn reply(&mut self) -> Result<Option<Reply>> {
        let mut lines = Vec::new();
        while let Some(line) = self.line()? {
            match verdict(&line) {
                Some(verdict) => return Ok(Some(Reply { lines, error: verdict.err() })),
                None => lines.push(line),
            }
        }
        Ok(None)
    }

    /// Stops the kernel unless it is stopped, and gets in step with it.
    pub fn halt(&mut self) -> Result<Halt> {
        static SERIAL_NUMBER: AtomicU32 = AtomicU32::new(1 << 30);
        let mut failure = IS_SILENT;
        for _ in 0..ATTEMPTS {
            let number = SERIAL_NUMBER.fetch_add(1, Ordering::Relaxed);
            self.link.write(BREAK_IN)?;
            // Any kernel answers the second, so there is no need to wait for the first in vain.
            self.write("halt", number, &[])?;
            self.write("hello", number, &[])?;
            let (mut halt, give_up) = (None, self.link.now() + 2 * SILENCE);
            while let Some(line) = self.line()?.filter(|_| self.link.now() < give_up) {
                if let Some(before) = line.strip_suffix(&format!("halt: {number}")) {
                    self.console.extend(before.bytes());
                    halt = self.reply()?.and_then(|reply| read_halt(&reply));
                } else if line == format!("hello: {number}") {
                    self.reply()?;
                    failure = REFUSES;
                    break;
                } else if !line.starts_with("error: the request is")
                    && !line.starts_with("error: the kernel ")
                {
                    self.console.extend(line.bytes().chain(*b"\r\n"));
                }
            }
            if let Some(halt) = halt {
                return Ok(halt);
            }
        }
        bail!(failure)
    }

    /// `None` if the kernel refuses. A request is sent again until `read` can make sense of its reply.
    fn ask<T>(
        &mut self,
        name: &str,
        number: u32,
        bytes: &[u8],
        read: impl Fn(&Reply) -> Option<T>,
    ) -> Result<Option<T>> {
        for _ in 0..ATTEMPTS {
            self.write(name, number, bytes)?;
            match self.reply()? {
                Some(Reply { error: Some(cause), .. }) if cause.starts_with("there is no RAM") => {
                    return Ok(None);
                }
                Some(reply)
                    if reply.error.is_none()
                        && let Some(answer) = read(&reply) =>
                {
                    return Ok(Some(answer));
                }
                _ => drop(self.halt()?),
            }
        }
        bail!("the line keeps damaging the debugger's requests")
    }

    /// Up to `count` bytes: as many as there is RAM for, and one request takes.
    pub fn read(&mut self, address: u64, count: usize) -> Result<Vec<u8>> {
        let Ok(address) = u32::try_from(address) else { return Ok(Vec::new()) };
        let bytes =
            self.ask("memory", address, &(count.min(MOST_BYTES) as u32).to_le_bytes(), |reply| {
                let bytes = BASE64_STANDARD.decode(reply.value("bytes").ok()?).ok()?;
                (reply.value("check").ok()? == crc32fast::hash(&bytes).to_string()).then_some(bytes)
            });
        Ok(bytes?.unwrap_or_default())
    }

    /// Returns whether it could all be written.
    pub fn poke(&mut self, address: u64, bytes: &[u8]) -> Result<bool> {
        for (address, piece) in
            (address..=u64::MAX).step_by(MOST_BYTES).zip(bytes.chunks(MOST_BYTES))
        {
            let Ok(address) = u32::try_from(address) else { return Ok(false) };
            if self.ask("poke", address, piece, |_| Some(()))?.is_none() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    pub fn resume(&mut self, points: &Points, is_a_step: bool) -> Result<()> {
        let bytes =
            Vec::from_iter(points.as_flattened().iter().flat_map(|word| word.to_le_bytes()));
        self.ask("resume", is_a_step.into(), &bytes, |_| Some(()))?;
        // The kernel's own console may have had the start of the bytes that stopped it.
        self.link.write(KILL_LINE)
    }

    /// A line for each call that the kernel is in.
    pub fn calls(&mut self, halt: &Halt, symbols: &Symbols<'_>) -> Result<Vec<String>> {
        const BLOCK: u64 = 32;
        let bytes = self.read(halt.registers, size_of::<Registers>())?;
        let words =
            Vec::from_iter(bytes.as_chunks().0.iter().map(|word| u64::from_le_bytes(*word)));
        let registers =
            Registers::try_from(words).ok().context("the board has no registers to give")?;
        let (mut blocks, mut has_failed) = (HashMap::new(), false);
        Ok(backtrace::calls(symbols, registers, &mut |address| {
            let block = blocks.entry(address / BLOCK).or_insert_with(|| {
                let bytes = (!has_failed)
                    .then(|| self.read(address / BLOCK * BLOCK, BLOCK as usize).ok())
                    .flatten();
                has_failed = bytes.is_none();
                bytes.unwrap_or_default()
            });
            Some(
                u32::from_le_bytes(*block.get((address % BLOCK) as usize..)?.first_chunk()?).into(),
            )
        }))
    }
}

fn read_halt(reply: &Reply) -> Option<Halt> {
    let number = |key: &str| reply.value(key).ok()?.parse().ok();
    let report = reply.lines.iter().filter_map(|line| line.strip_prefix("report: "));
    Some(Halt {
        reason: reply.value("reason").ok()?.into(),
        watched: number("watched")?,
        registers: number("registers")?,
        report: report.map(String::from).collect(),
    })
}
