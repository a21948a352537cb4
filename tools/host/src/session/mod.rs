//! The console's protocol, the same for a board and for the simulator.
//!
//! This file follows the line: its rate, and the lines that arrive. `commands` asks and is answered.

mod commands;
mod link;
mod ports;
mod probe;
mod reply;
pub mod serial;
pub mod sharing;

use std::{
    collections::VecDeque,
    io::Write,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, anyhow, bail};
pub use commands::{frame_command, last_clear};
pub use link::{
    BREAK_IN, KILL_LINE, Link, RETURN_TIME, SLOW_DOWN, SLOWING_TIME, USUAL_BAUD, request,
};
pub use probe::{Halt, Points, Probe};
pub use reply::{Crashed, Reply, Restarted, Verdict, verdict};

use crate::{kernel::symbols::Symbols, system::stop};

/// At a faster rate, the board waits a second for a line. It gets a blank one well before that.
const KEEP_ALIVE: Duration = Duration::from_millis(200);
const MAY_HAVE_LAPSED: Duration = Duration::from_millis(700);
/// How often a wait looks up to see whether it should stop.
const GLANCE: Duration = Duration::from_millis(50);
const USUAL_RETURN: Duration = Duration::from_secs(2);
/// A hang that is not followed by `halted` within this is one that may yet end.
const TO_HALT: Duration = Duration::from_millis(500);
const BACKSPACE: u8 = 0x08;
const LONGEST_LINE: usize = 1 << 16;

pub struct Session {
    link: Box<dyn Link>,
    /// How long a reply may take.
    pub patience: Duration,
    /// Gets a copy of each line.
    pub transcript: Option<Box<dyn Write + Send>>,
    /// The running kernel's ELF file, to explain its crash reports.
    pub elf: Option<Vec<u8>>,
    /// No faster rate is tried.
    pub most_baud: u32,
    baud: u32,
    last_write: Instant,
    has_lapsed: bool,
    /// Whether a banner has begun, and whether one has ended since that was last asked.
    in_a_banner: bool,
    has_booted: bool,
    has_seen_a_banner: bool,
    /// Why the running program has failed, until it runs again.
    program_failure: Option<String>,
    /// What has come of a reply that has not ended, as when the kernel crashed or hung in the middle.
    pub unfinished_reply: Vec<String>,
    lines: VecDeque<String>,
    unfinished_line: Vec<u8>,
    /// What has arrived while a probe had the line.
    passed_on: Vec<u8>,
    /// A report whose calls have yet to be asked for, and when a hang's are due.
    unexplained: Option<(String, Option<Instant>)>,
    /// All that has been sent.
    pub bytes_written: usize,
    /// A crash report that has begun.
    crash: Option<String>,
    /// A kernel that is reading a large font says so now and then, which puts off every deadline.
    busy_until: Option<Instant>,
}

fn starts_a_report(line: &str) -> bool {
    ["panic: ", "exception: ", "hang: "].iter().any(|start| line.starts_with(start))
}

impl Drop for Session {
    fn drop(&mut self) {
        if self.baud != USUAL_BAUD {
            // If this fails, the board slows down by itself.
            let _ = self.link.write(SLOW_DOWN).and_then(|()| self.link.set_baud(USUAL_BAUD));
        }
    }
}

impl Session {
    pub fn new(link: impl Link + 'static, patience: Duration) -> Self {
        Self {
            last_write: link.now(),
            link: Box::new(link),
            patience,
            transcript: None,
            elf: None,
            most_baud: USUAL_BAUD,
            baud: USUAL_BAUD,
            has_lapsed: false,
            in_a_banner: false,
            has_booted: false,
            has_seen_a_banner: false,
            program_failure: None,
            unfinished_reply: Vec::new(),
            lines: VecDeque::new(),
            unfinished_line: Vec::new(),
            passed_on: Vec::new(),
            unexplained: None,
            bytes_written: 0,
            crash: None,
            busy_until: None,
        }
    }

    pub fn now(&self) -> Instant {
        self.link.now()
    }

    pub fn baud(&self) -> u32 {
        self.baud
    }

    pub fn is_the_boards_usb(&self) -> bool {
        self.link.is_the_boards_usb()
    }

    pub fn link(&mut self) -> &mut dyn Link {
        &mut *self.link
    }

    /// Changes the rate at this end only.
    pub fn set_baud(&mut self, baud: u32) -> Result<()> {
        self.link.set_baud(baud)?;
        self.baud = baud;
        self.has_lapsed = false;
        self.unfinished_line.clear();
        Ok(())
    }

    /// Goes on at the rate of a kernel that is not ours, and so knows nothing of changing it.
    pub fn listen_at(&mut self, baud: u32) -> Result<()> {
        self.link.set_baud(baud).with_context(|| format!("the port cannot do {baud} baud"))
    }

    /// Whether the line is fast, but has been left alone for so long that the board may not be.
    pub fn has_lapsed(&self) -> bool {
        self.has_lapsed
    }

    /// Returns both ends to the usual rate.
    pub fn slow_down(&mut self) -> Result<()> {
        if self.baud != USUAL_BAUD {
            self.set_baud(USUAL_BAUD)?;
        }
        self.write(SLOW_DOWN)?;
        let until = self.now() + SLOWING_TIME;
        while let Some(left) =
            until.checked_duration_since(self.now()).filter(|left| !left.is_zero())
        {
            self.read(left)?;
        }
        Ok(())
    }

    /// Sends bytes as they are.
    pub fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.has_lapsed |=
            self.baud != USUAL_BAUD && self.now() - self.last_write > MAY_HAVE_LAPSED;
        self.link.write(bytes)?;
        self.bytes_written += bytes.len();
        self.last_write = self.now();
        Ok(())
    }

    pub fn write_line(&mut self, line: &str) -> Result<()> {
        self.write(format!("{line}\n").as_bytes())
    }

    /// Bytes as they arrive, for a terminal.
    pub fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        if self.baud != USUAL_BAUD && self.now() - self.last_write > KEEP_ALIVE {
            self.write_line("")?;
        }
        let mut bytes = std::mem::take(&mut self.passed_on);
        if bytes.is_empty() {
            bytes = self.link.read(timeout)?;
        }
        // Where the calls go among the lines, once they are due.
        let mut place = None;
        for &byte in &bytes {
            if byte == b'\n' {
                let line = String::from_utf8_lossy(&self.unfinished_line).replace('\r', "");
                if starts_a_report(&line) && self.elf.is_some() {
                    let due = line.starts_with("hang: ").then(|| self.now() + TO_HALT);
                    self.unexplained = Some((line.clone(), due));
                } else if line == "halted" {
                    place = Some(self.lines.len());
                }
                self.lines.push_back(line);
                self.unfinished_line.clear();
            } else if byte == BACKSPACE {
                // The console rubs out what someone left half typed.
                while self.unfinished_line.pop().is_some_and(|byte| byte & 0xC0 == 0x80) {}
            } else if self.unfinished_line.len() < LONGEST_LINE {
                self.unfinished_line.push(byte);
            }
        }
        let now = self.now();
        let is_due = |(_, due): &mut (String, Option<Instant>)| {
            place.is_some() || due.is_some_and(|due| due <= now)
        };
        if let Some((report, _)) = self.unexplained.take_if(is_due) {
            for (at, call) in (place.unwrap_or(self.lines.len())..).zip(self.explain(&report)) {
                bytes.extend(call.bytes().chain(*b"\r\n"));
                self.lines.insert(at, call);
            }
        }
        Ok(bytes)
    }

    /// A stopped kernel is at the usual rate.
    pub fn probe(&mut self) -> Result<Probe<'_>> {
        if self.baud != USUAL_BAUD {
            self.set_baud(USUAL_BAUD)?;
        }
        Ok(Probe::new(&mut *self.link, &mut self.passed_on))
    }

    /// The calls that led to a report. Of a kernel that lets no debugger in, only the place that the report names.
    fn explain(&mut self, report: &str) -> Vec<String> {
        let elf = self.elf.take();
        let calls = elf.as_deref().and_then(Symbols::of).and_then(|symbols| {
            let asked = self.probe().and_then(|mut probe| {
                let halt = probe.halt()?;
                let calls = probe.calls(&halt, &symbols);
                match &*halt.reason {
                    "crash" => calls,
                    "hang" => probe.resume(&Points::default(), false).and(calls),
                    _ => probe
                        .resume(&Points::default(), false)
                        .and(Err(anyhow!("the hang is over"))),
                }
            });
            asked.ok().or_else(|| {
                let address = report.split_once("ELR 0x")?.1.split(' ').next()?;
                let places = symbols.at(u64::from_str_radix(address, 16).ok()?);
                Some(places.iter().map(ToString::to_string).collect())
            })
        });
        self.elf = elf;
        calls.unwrap_or_default()
    }

    /// For a caller that only wants the bytes: returns the text that was never asked for as lines.
    pub fn take_unread(&mut self) -> Vec<u8> {
        let lines = self.lines.drain(..).flat_map(|line| (line + "\r\n").into_bytes());
        lines.chain(self.unfinished_line.iter().copied()).collect()
    }

    /// The next line, if one comes before `deadline`. The end of a crash report is an error.
    pub fn next_line(&mut self, deadline: Instant) -> Result<Option<String>> {
        let deadline = deadline.max(self.busy_until.unwrap_or(deadline));
        while self.lines.is_empty() {
            let left = deadline.saturating_duration_since(self.now());
            if left.is_zero() {
                return Ok(None);
            }
            stop::check()?;
            self.read(left.min(GLANCE))?;
        }
        let line = self.lines.pop_front().unwrap_or_default();
        if let Some(transcript) = &mut self.transcript {
            // The run matters more than its transcript, which may go to `head`.
            let _ = writeln!(transcript, "{line}");
        }
        if line.starts_with("board: Raspberry Pi") {
            self.in_a_banner = true;
            self.has_seen_a_banner = true;
        }
        if let Some(failure) = line.strip_prefix("warning: the program failed: ") {
            self.program_failure = Some(failure.to_owned());
        } else if line == "the program runs again" {
            self.program_failure = None;
        }
        if line.starts_with("reading the font: ") {
            self.busy_until = Some(self.now() + self.patience);
        } else if line == "ready" || verdict(&line).is_some() {
            self.busy_until = None;
        }
        if line == "ready" {
            self.has_booted |= std::mem::take(&mut self.in_a_banner);
        }
        if starts_a_report(&line) {
            self.crash = Some(line.clone());
        } else if let Some(report) = self.crash.as_mut().filter(|_| line.starts_with([' ', '>'])) {
            *report += &format!("\n{line}");
        } else if verdict(&line).is_some() {
            // It was only the echo of something typed.
            self.crash = None;
        } else if let Some(report) = self.crash.take_if(|_| line == "halted") {
            return Err(Crashed(report).into());
        }
        Ok(Some(line))
    }

    /// Fails if the kernel's program has failed, and has not run again since.
    pub fn check_program(&self) -> Result<()> {
        self.program_failure.as_ref().map_or(Ok(()), |why| bail!("the program failed: {why}"))
    }

    /// Whether the kernel has been seen to start since the last call.
    pub fn take_boot(&mut self) -> bool {
        std::mem::take(&mut self.has_booted) | self.link.take_return()
    }

    /// The end of the next reply, if it comes before `deadline`.
    pub fn next_verdict(&mut self, deadline: Instant) -> Result<Option<Verdict>> {
        while let Some(line) = self.next_line(deadline)? {
            if let Some(verdict) = verdict(&line) {
                return Ok(Some(verdict));
            }
        }
        Ok(None)
    }

    /// The lines before `last`, if it came within `time`.
    pub fn lines_until(&mut self, last: &str, time: Duration) -> Result<Option<Vec<String>>> {
        let (deadline, mut lines) = (self.now() + time, Vec::new());
        while let Some(line) = self.next_line(deadline)? {
            if line == last {
                return Ok(Some(lines));
            }
            lines.push(line);
        }
        Ok(None)
    }

    /// What a kernel that is starting says of itself, if it is up within `time`.
    pub fn banner(&mut self, time: Duration) -> Result<Option<Vec<String>>> {
        if !self.is_the_boards_usb() {
            return self.lines_until("ready", time);
        }
        // The port is there only after the banner, which `info` repeats.
        let (started, time) = (self.now(), time.max(RETURN_TIME));
        let (deadline, mut has_told) = (started + time, false);
        while !self.take_boot() {
            if self.now() - started > USUAL_RETURN && !std::mem::replace(&mut has_told, true) {
                eprintln!(
                    "Waiting up to {} s for the board's USB port to come back.",
                    time.as_secs()
                );
            }
            if self.next_line(deadline.min(self.now() + GLANCE))?.is_none()
                && self.now() >= deadline
            {
                return Ok(None);
            }
        }
        self.write_line("info")?;
        self.lines_until("ok", self.patience)
    }

    /// Returns the banner.
    pub fn wait_until_ready(&mut self) -> Result<Reply> {
        let lines = self.banner(self.patience)?;
        let time =
            if self.is_the_boards_usb() { self.patience.max(RETURN_TIME) } else { self.patience };
        Ok(Reply { lines: lines.with_context(|| self.none_within(time, "`ready`"))?, error: None })
    }

    pub fn no_answer(&self, awaited: &str) -> String {
        self.none_within(self.patience, awaited)
    }

    fn none_within(&self, time: Duration, awaited: &str) -> String {
        let cause = self.link.silence(time, self.has_seen_a_banner);
        format!("no {awaited} within {}: {cause}", humantime::format_duration(time))
    }

    /// Like [`idle`](Self::idle), by the board's clock.
    pub fn wait(&mut self, time: Duration) -> Result<()> {
        let Some(start) = self.link.board_time()? else { return self.idle(time) };
        let mut passed = Duration::ZERO;
        while passed < time {
            // With --icount, its clock can also run faster than ours.
            self.idle((time - passed).min(GLANCE))?;
            passed = self.link.board_time()?.unwrap_or_default().saturating_sub(start);
        }
        Ok(())
    }

    /// Lets `time` pass, following the console.
    pub fn idle(&mut self, time: Duration) -> Result<()> {
        let deadline = self.now().checked_add(time).context("that is too long a time")?;
        while self.next_line(deadline)?.is_some() {}
        Ok(())
    }
}
