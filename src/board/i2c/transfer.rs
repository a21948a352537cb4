//! One transaction's progress through the FIFO.

use core::time::Duration;

use embedded_hal::i2c::Operation;

use super::{
    I2cFault,
    registers::{C, FIFO_BYTES, Registers, S, registers},
};
use crate::{arch::time, board::uart};

/// Where a transfer's bytes come from, and where they go.
pub trait Bytes {
    fn next_to_write(&mut self) -> u8;
    fn keep(&mut self, read: u8);
}

/// The operations of an embedded-hal transaction.
pub struct Operations<'a, 'b> {
    list: &'a mut [Operation<'b>],
    /// The next byte's operation, and its place there.
    index: usize,
    offset: usize,
}

impl<'a, 'b> Operations<'a, 'b> {
    pub fn new(list: &'a mut [Operation<'b>]) -> Self {
        Self { list, index: 0, offset: 0 }
    }

    /// The operation that has the next byte, and its place there.
    fn step(&mut self) -> Option<(&mut Operation<'b>, usize)> {
        let length = |operation: &Operation<'_>| match operation {
            Operation::Write(bytes) => bytes.len(),
            Operation::Read(bytes) => bytes.len(),
        };
        while self.offset == length(self.list.get(self.index)?) {
            self.index += 1;
            self.offset = 0;
        }
        self.offset += 1;
        Some((&mut self.list[self.index], self.offset - 1))
    }
}

impl Bytes for Operations<'_, '_> {
    fn next_to_write(&mut self) -> u8 {
        if let Some((Operation::Write(bytes), at)) = self.step() { bytes[at] } else { 0 }
    }

    fn keep(&mut self, read: u8) {
        if let Some((Operation::Read(bytes), at)) = self.step() {
            bytes[at] = read;
        }
    }
}

pub struct Transfer {
    address: u8,
    has_write: bool,
    to_write: usize,
    to_read: usize,
    reading: bool,
    outcome: Option<Result<(), I2cFault>>,
}

impl Transfer {
    pub fn of(address: u8, operations: &[Operation<'_>]) -> Result<Self, I2cFault> {
        let (mut has_write, mut has_read, mut to_write, mut to_read) = (false, false, 0, 0);
        for operation in operations {
            match operation {
                Operation::Write(_) if has_read => return Err(I2cFault::Unsupported),
                Operation::Write(bytes) => {
                    has_write = true;
                    to_write += bytes.len();
                }
                Operation::Read(bytes) => {
                    has_read = true;
                    to_read += bytes.len();
                }
            }
        }
        if address > 0x7F || to_write.max(to_read) > 0xFFFF || has_read && to_read == 0 {
            return Err(I2cFault::Unsupported);
        }
        Ok(Self { has_write, to_read, ..Self::write(address, to_write) })
    }

    pub fn write(address: u8, to_write: usize) -> Self {
        Self { address, has_write: true, to_write, to_read: 0, reading: false, outcome: None }
    }

    pub fn outcome(&self) -> Option<Result<(), I2cFault>> {
        self.outcome
    }

    pub fn bytes_left(&self) -> usize {
        self.to_write + self.to_read
    }

    /// Starts the transfer. Call it with interrupts masked: a short write followed by a read is a
    /// race against the bus.
    pub fn begin(&mut self, byte_time: Duration, bytes: &mut dyn Bytes) {
        let bsc = registers();
        bsc.a.write(self.address.into());
        self.start(&bsc, !self.has_write);
        if self.has_write && self.to_read > 0 {
            // The read can only be queued behind a write that is under way.
            time::poll(byte_time, || {
                uart::keep_up();
                let status = bsc.s.read();
                status.ta() || status.done()
            });
        }
        self.advance(bytes);
    }

    /// Does all that the controller is ready for. Returns whether there was anything.
    pub fn advance(&mut self, bytes: &mut dyn Bytes) -> bool {
        let bsc = registers();
        let mut advanced = false;
        while self.outcome.is_none() && self.step(&bsc, bytes) {
            advanced = true;
        }
        advanced
    }

    fn step(&mut self, bsc: &Registers, bytes: &mut dyn Bytes) -> bool {
        let status = bsc.s.read();
        if status.err() {
            self.outcome = Some(Err(I2cFault::NoAcknowledge));
        } else if status.clkt() {
            self.outcome = Some(Err(I2cFault::ClockStretched));
        } else if self.to_write > 0 {
            let room = if status.txe() { FIFO_BYTES } else { status.txd().into() };
            for _ in 0..room.min(self.to_write) {
                bsc.fifo.write(bytes.next_to_write().into());
                self.to_write -= 1;
            }
            return room > 0;
        } else if self.to_read > 0 && !self.reading {
            // Started while the write is still going out, the read gets a repeated start.
            if status.done() {
                let mut flags = S::default();
                flags.set_done(true);
                bsc.s.write(flags);
            } else if !status.ta() {
                return false;
            }
            self.start(bsc, true);
        } else if self.to_read > 0 {
            // The FIFO is shared, so RXD alone may mean the write's last bytes.
            if !(status.rxd() && (status.rxr() || status.done())) {
                return false;
            }
            while self.to_read > 0 && bsc.s.read().rxd() {
                bytes.keep(bsc.fifo.read() as u8);
                self.to_read -= 1;
            }
        } else if status.done() && !status.ta() {
            self.outcome = Some(Ok(()));
        } else {
            return false;
        }
        true
    }

    fn start(&mut self, bsc: &Registers, read: bool) {
        let mut control = C::default();
        control.set_i2cen(true);
        control.set_st(true);
        control.set_read(read);
        control.set_intd(true);
        control.set_intt(!read);
        control.set_intr(read);
        bsc.dlen.write(if read { self.to_read } else { self.to_write } as u32);
        bsc.c.write(control);
        self.reading = read;
    }
}
