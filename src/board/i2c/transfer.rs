//! One transaction's progress through the FIFO.

use core::time::Duration;

use embedded_hal::i2c::Operation;

use super::{
    I2cFault,
    registers::{C, FIFO_BYTES, Registers, S, registers},
};
use crate::{arch::time, board::uart};

pub struct Transfer<'a, 'b> {
    address: u8,
    operations: &'a mut [Operation<'b>],
    /// The next byte's operation, and its place there.
    index: usize,
    offset: usize,
    has_write: bool,
    to_write: usize,
    to_read: usize,
    reading: bool,
    outcome: Option<Result<(), I2cFault>>,
}

impl<'a, 'b> Transfer<'a, 'b> {
    pub fn new(address: u8, operations: &'a mut [Operation<'b>]) -> Result<Self, I2cFault> {
        let (mut has_write, mut has_read, mut to_write, mut to_read) = (false, false, 0, 0);
        for operation in operations.iter() {
            match operation {
                Operation::Write(_) if has_read => return Err(I2cFault::Unsupported),
                Operation::Write(bytes) => (has_write, to_write) = (true, to_write + bytes.len()),
                Operation::Read(bytes) => (has_read, to_read) = (true, to_read + bytes.len()),
            }
        }
        if address > 0x7F || to_write.max(to_read) > 0xFFFF || has_read && to_read == 0 {
            return Err(I2cFault::Unsupported);
        }
        Ok(Self {
            address,
            operations,
            index: 0,
            offset: 0,
            has_write,
            to_write,
            to_read,
            reading: false,
            outcome: None,
        })
    }

    pub fn outcome(&self) -> Option<Result<(), I2cFault>> {
        self.outcome
    }

    pub fn bytes_left(&self) -> usize {
        self.to_write + self.to_read
    }

    /// Starts the transfer. Call it with interrupts masked: a short write followed by a read is a
    /// race against the bus.
    pub fn begin(&mut self, byte_time: Duration) {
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
        self.advance();
    }

    /// Does all that the controller is ready for. Returns whether there was anything.
    pub fn advance(&mut self) -> bool {
        let bsc = registers();
        let mut advanced = false;
        while self.outcome.is_none() && self.step(&bsc) {
            advanced = true;
        }
        advanced
    }

    fn step(&mut self, bsc: &Registers) -> bool {
        let status = bsc.s.read();
        if status.err() {
            self.outcome = Some(Err(I2cFault::NoAcknowledge));
        } else if status.clkt() {
            self.outcome = Some(Err(I2cFault::ClockStretched));
        } else if self.to_write > 0 {
            let room = if status.txe() { FIFO_BYTES } else { status.txd().into() };
            for _ in 0..room.min(self.to_write) {
                self.move_byte(bsc);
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
                self.move_byte(bsc);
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

    fn move_byte(&mut self, bsc: &Registers) {
        while let Some(operation) = self.operations.get_mut(self.index) {
            match operation {
                Operation::Write(bytes) if self.offset < bytes.len() => {
                    bsc.fifo.write(bytes[self.offset].into());
                    self.to_write -= 1;
                }
                Operation::Read(bytes) if self.offset < bytes.len() => {
                    bytes[self.offset] = bsc.fifo.read() as u8;
                    self.to_read -= 1;
                }
                _ => {
                    (self.index, self.offset) = (self.index + 1, 0);
                    continue;
                }
            }
            self.offset += 1;
            return;
        }
    }
}
