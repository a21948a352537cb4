//! BSC1, with two devices that answer reads by counting.

use std::{collections::VecDeque, vec::Vec};

pub const DEVICE: u8 = 0x3C;
pub const SENSOR: u8 = 0x76;
const FIFO_BYTES: usize = 16;
const DONE: u32 = 1 << 1;
const ERR: u32 = 1 << 8;
const CLKT: u32 = 1 << 9;

/// What a logic analyser would show.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Event {
    Write(u8, Vec<u8>),
    Read(u8, usize),
    Stop,
}

#[derive(Clone, Copy)]
struct Job {
    read: bool,
    left: usize,
}

/// What is on the wire until `phase_ends`.
#[derive(Clone, Copy, Default)]
enum Phase {
    #[default]
    Idle,
    Address(Job),
    Byte(Job),
    /// For the FIFO, with SCL low.
    Waiting(Job),
    /// With the flags that it will raise.
    Stopping(u32),
}

#[derive(Default)]
pub struct Bsc {
    pub events: Vec<Event>,
    /// The device refuses the byte after this many.
    pub refuses_after: Option<usize>,
    /// The device holds SCL low for this long after its address.
    pub stretch_ns: u64,
    pub is_dead: bool,
    /// TXW stays up even when the FIFO holds the rest of the transfer.
    pub nags: bool,
    pub div: u32,
    pub del: u32,
    c: u32,
    flags: u32,
    dlen: u32,
    address: u8,
    clkt: u32,
    fifo: VecDeque<u8>,
    queued: Option<Job>,
    phase: Phase,
    phase_ends: u64,
}

impl Bsc {
    pub fn run(&mut self, now: u64, core_hz: u64) {
        let period = u64::from(self.div & !1) * 1_000_000_000 / core_hz;
        while now >= self.phase_ends && !self.is_dead {
            let was_paused = matches!(self.phase, Phase::Idle | Phase::Waiting(_));
            let starts = if was_paused { now } else { self.phase_ends };
            let stretch_limit = period * u64::from(self.clkt);
            let ns;
            (self.phase, ns) = match self.phase {
                Phase::Address(_) if ![DEVICE, SENSOR].contains(&self.address) => {
                    (Phase::Stopping(ERR), period)
                }
                Phase::Address(_) if self.stretch_ns > stretch_limit => {
                    (Phase::Stopping(CLKT), stretch_limit)
                }
                Phase::Address(job) if self.stretch_ns > 0 => {
                    (Phase::Waiting(job), self.stretch_ns)
                }
                Phase::Byte(job) if !job.read && self.device_refuses() => {
                    (Phase::Stopping(ERR), period)
                }
                Phase::Byte(job) if job.read => {
                    let Some(Event::Read(_, count)) = self.events.last_mut() else {
                        unreachable!()
                    };
                    self.fifo.push_back((*count % 251) as u8);
                    *count += 1;
                    self.go_on(job, period)
                }
                Phase::Address(job) | Phase::Byte(job) | Phase::Waiting(job) => {
                    self.go_on(job, period)
                }
                Phase::Stopping(flags) => {
                    self.flags |= flags | DONE;
                    self.queued.take_if(|_| flags != 0);
                    self.events.push(Event::Stop);
                    (Phase::Idle, 0)
                }
                Phase::Idle => self.start(period).unwrap_or((Phase::Idle, 0)),
            };
            self.phase_ends = starts + ns;
            if ns == 0 {
                return;
            }
        }
    }

    pub fn bytes_written(&self) -> usize {
        self.events
            .iter()
            .map(|event| if let Event::Write(_, bytes) = event { bytes.len() } else { 0 })
            .sum()
    }

    fn device_refuses(&self) -> bool {
        let is_too_long = |limit| matches!(self.events.last(), Some(Event::Write(_, bytes)) if bytes.len() > limit);
        self.refuses_after.is_some_and(is_too_long)
    }

    fn start(&mut self, period: u64) -> Option<(Phase, u64)> {
        let job = self.queued.take()?;
        self.events.push(if job.read {
            Event::Read(self.address, 0)
        } else {
            Event::Write(self.address, Vec::new())
        });
        Some((Phase::Address(job), 10 * period))
    }

    fn go_on(&mut self, job: Job, period: u64) -> (Phase, u64) {
        if job.left == 0 {
            return self.start(period).unwrap_or((Phase::Stopping(0), period));
        }
        if self.fifo.len() == if job.read { FIFO_BYTES } else { 0 } {
            return (Phase::Waiting(job), 0);
        }
        if let Some(Event::Write(_, bytes)) = self.events.last_mut() {
            bytes.extend(self.fifo.pop_front());
        }
        (Phase::Byte(Job { left: job.left - 1, ..job }), 9 * period)
    }

    fn status(&self) -> u32 {
        let job = match self.phase {
            Phase::Address(job) | Phase::Byte(job) | Phase::Waiting(job) => Some(job),
            Phase::Idle | Phase::Stopping(_) => None,
        };
        let level = self.fifo.len();
        let txw = job.is_some_and(|job| !job.read && level < 4 && (self.nags || level < job.left));
        let rxr = job.is_some_and(|job| job.read && level >= 12);
        let ta = !matches!(self.phase, Phase::Idle);
        let bits =
            [ta, false, txw, rxr, level < FIFO_BYTES, level > 0, level == 0, level == FIFO_BYTES];
        self.flags | (0..).zip(bits).map(|(bit, set)| u32::from(set) << bit).sum::<u32>()
    }

    /// INTD, INTT and INTR line up with DONE, TXW and RXR.
    pub fn interrupt(&self) -> bool {
        self.c >> 7 & self.status() & 0b1110 != 0
    }

    pub fn access(&mut self, offset: usize, value: Option<u32>) -> u32 {
        match (offset, value) {
            (0x00, Some(value)) => {
                self.c = value;
                if value & 0x30 != 0 {
                    assert!(
                        self.is_dead || matches!(self.phase, Phase::Idle),
                        "a transfer was cut off"
                    );
                    self.fifo.clear();
                    self.queued = None;
                }
                if value & 0x8080 == 0x8080 {
                    self.queued = Some(Job { read: value & 1 == 1, left: self.dlen as usize });
                }
            }
            (0x04, None) => return self.status(),
            (0x04, Some(value)) => self.flags &= !value,
            (0x08, Some(value)) => self.dlen = value & 0xFFFF,
            (0x0C, Some(value)) => self.address = value as u8,
            (0x10, None) => return self.fifo.pop_front().expect("FIFO read while empty").into(),
            (0x10, Some(byte)) => {
                assert!(self.fifo.len() < FIFO_BYTES, "FIFO written while full");
                self.fifo.push_back(byte as u8);
            }
            (0x14, Some(value)) => self.div = value,
            (0x18, Some(value)) => self.del = value,
            (0x1C, Some(value)) => self.clkt = value & 0xFFFF,
            _ => panic!("BSC register {offset:#x}"),
        }
        0
    }
}
