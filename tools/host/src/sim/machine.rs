//! The streams from QEMU: the trace, which drives the bench, the gdb stub's packets, and the answers
//! of qtest, which reaches registers without stopping the guest.
//!
//! They are read together, because QEMU cannot answer a packet while it waits to write a trace line.

use std::{
    io::{ErrorKind, Read, Write},
    process::ChildStderr,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, bail, ensure};
use oledpi_mock::{
    pi::{
        Access, Bench,
        registers::{SYSTEM_TIMER_CHI, SYSTEM_TIMER_CLO},
    },
    sd::Sd,
    usb,
};

use crate::system::{self, Source, Stream, wait_for_input};

/// Sent by itself, it halts the guest.
pub const INTERRUPT: u8 = 0x03;
const REPLY_LIMIT: Duration = Duration::from_secs(20);
/// QEMU's own messages are dropped beyond this.
const MOST_UNREAD_BYTES: usize = 1 << 20;

pub struct Machine {
    pub bench: Bench,
    pub has_a_card: bool,
    trace: ChildStderr,
    unfinished_line: Vec<u8>,
    /// What QEMU printed that was not trace.
    messages: String,
    sources: Vec<Source>,
    gdb: Option<Stream>,
    gdb_input: Vec<u8>,
    qtest: Option<Stream>,
    /// The level that QEMU's USB interrupt was given. `None` once the guest has changed its mask.
    pub usb_interrupt: Option<bool>,
}

/// A packet as it goes on the wire.
pub fn frame(packet: &[u8]) -> Vec<u8> {
    let checksum = packet.iter().copied().fold(0, u8::wrapping_add);
    [b"$", packet, format!("#{checksum:02x}").as_bytes()].concat()
}

impl Machine {
    pub fn new(bench: Bench, trace: ChildStderr) -> Result<Self> {
        system::never_block(&trace)?;
        Ok(Self {
            has_a_card: bench.device::<Sd>().is_some_and(|sd| sd.slot.card().is_some()),
            bench,
            sources: vec![Source::of(&trace)?],
            trace,
            unfinished_line: Vec::new(),
            messages: String::new(),
            gdb: None,
            gdb_input: Vec::new(),
            qtest: None,
            usb_interrupt: Some(false),
        })
    }

    pub fn attach(&mut self, gdb: Stream, qtest: Stream) -> Result<()> {
        qtest.set_nonblocking(true)?;
        self.qtest = Some(qtest);
        gdb.set_nonblocking(true)?;
        self.sources.push(Source::of(&gdb)?);
        self.gdb = Some(gdb);
        // Before version 8, the stub gives single registers only to a client that has asked for this.
        self.send("qXfer:features:read:target.xml:0,1")?;
        self.await_packet().map(drop)
    }

    /// For another thread to wait on.
    pub fn sources(&self) -> std::io::Result<Vec<Source>> {
        [Source::of(&self.trace)].into_iter().chain(self.gdb.as_ref().map(Source::of)).collect()
    }

    /// Follows one pipeful of trace. Returns whether there was any.
    pub fn follow_trace(&mut self) -> Result<bool> {
        let mut buffer = [0; 1 << 16];
        let count = match self.trace.read(&mut buffer) {
            Ok(0) => bail!("QEMU ended: {}", self.messages.trim()),
            Ok(count) => count,
            Err(error) if is_transient(&error) => return Ok(false),
            Err(error) => return Err(error.into()),
        };
        self.unfinished_line.extend(&buffer[..count]);
        let whole =
            self.unfinished_line.iter().rposition(|&byte| byte == b'\n').map_or(0, |at| at + 1);
        for line in self.unfinished_line[..whole].split_inclusive(|&byte| byte == b'\n') {
            match Access::parse(line) {
                // Those are qtest's own.
                Some(_) if line.windows(7).any(|words| words == b"cpu -1 ") => {}
                Some(access) => {
                    let usb_mask = self.bench.model.peripheral_base() + usb::BASE + usb::GINTMSK;
                    self.usb_interrupt.take_if(|_| access.write && access.address == usb_mask);
                    self.bench.apply(access)
                }
                None if self.messages.len() < MOST_UNREAD_BYTES => {
                    self.messages += &String::from_utf8_lossy(line)
                }
                None => {}
            }
        }
        self.unfinished_line.drain(..whole);
        Ok(true)
    }

    /// With the guest halted, brings the bench level with it.
    pub fn catch_up(&mut self) -> Result<()> {
        while self.follow_trace()? {}
        Ok(())
    }

    /// Returns the number in the answer, if it has one.
    pub fn qtest(&mut self, request: &str) -> Result<u64> {
        let qtest = self.qtest.as_mut().context("QEMU has not connected")?;
        qtest.write_all(format!("{request}\n").as_bytes()).context("QEMU ended")?;
        let sources = [Source::of(&self.trace)?, Source::of(qtest)?];
        let deadline = Instant::now() + REPLY_LIMIT;
        let mut answer = Vec::new();
        while !answer.ends_with(b"\n") {
            wait_for_input(&sources, Duration::from_millis(50));
            self.follow_trace()?;
            // An error or an end shows in the trace too, together with QEMU's reason.
            let _ = self.qtest.as_mut().map(|qtest| qtest.read_to_end(&mut answer));
            ensure!(Instant::now() < deadline, "QEMU does not answer");
        }
        let answer = String::from_utf8_lossy(&answer);
        let number =
            answer.trim().strip_prefix("OK").with_context(|| format!("QEMU refused {request}"))?;
        Ok(u64::from_str_radix(number.trim_start_matches(" 0x"), 16).unwrap_or(0))
    }

    /// `register` counts from the peripheral base.
    pub fn poke(&mut self, register: u64, value: u32) -> Result<()> {
        self.qtest(&format!(
            "writel {:#x} {value:#x}",
            self.bench.model.peripheral_base() + register
        ))
        .map(drop)
    }

    /// The guest's clock. It stands still while the guest is halted.
    pub fn kernel_time(&mut self) -> Result<Duration> {
        let base = self.bench.model.peripheral_base();
        let mut read = |register: u64| self.qtest(&format!("readl {:#x}", base + register));
        loop {
            let high = read(SYSTEM_TIMER_CHI)?;
            let low = read(SYSTEM_TIMER_CLO)?;
            // Otherwise it may just have wrapped.
            if low > 1 << 26 || high == read(SYSTEM_TIMER_CHI)? {
                return Ok(Duration::from_micros(high << 32 | low));
            }
        }
    }

    pub fn send_raw(&mut self, bytes: &[u8]) -> Result<()> {
        let gdb = self.gdb.as_mut().context("QEMU has not connected")?;
        gdb.write_all(bytes).context("QEMU ended")
    }

    pub fn send(&mut self, packet: &str) -> Result<()> {
        self.send_raw(&frame(packet.as_bytes()))
    }

    /// The next packet, if a whole one has arrived.
    pub fn try_packet(&mut self) -> Result<Option<String>> {
        let Some(gdb) = &mut self.gdb else { return Ok(None) };
        let mut buffer = [0; 4096];
        // An error or an end shows in the trace too, together with QEMU's reason.
        let count = gdb.read(&mut buffer).unwrap_or(0);
        self.gdb_input.extend(&buffer[..count]);
        let input = &self.gdb_input;
        let find = |mark: u8| input.iter().position(|&byte| byte == mark);
        match (find(b'$'), find(b'#')) {
            (Some(start), Some(end)) if start < end && end + 3 <= input.len() => {
                let packet = String::from_utf8_lossy(&input[start + 1..end]).into_owned();
                self.gdb_input.drain(..end + 3);
                Ok(Some(packet))
            }
            _ => Ok(None),
        }
    }

    pub fn await_packet(&mut self) -> Result<String> {
        let deadline = Instant::now() + REPLY_LIMIT;
        loop {
            wait_for_input(
                &self.sources,
                Duration::from_millis(if self.gdb_input.len() > 1 { 0 } else { 50 }),
            );
            self.follow_trace()?;
            if let Some(packet) = self.try_packet()? {
                return Ok(packet);
            }
            ensure!(Instant::now() < deadline, "QEMU's gdb stub does not answer");
        }
    }
}

fn is_transient(error: &std::io::Error) -> bool {
    matches!(error.kind(), ErrorKind::WouldBlock | ErrorKind::Interrupted)
}
