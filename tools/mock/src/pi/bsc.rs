//! I2C transfers, from what was written to BSC1, and what it would answer if bytes took no time.

use super::registers::{bsc_c::*, bsc_s::*, *};

const FIFO_BYTES: usize = 16;
const DIV_AT_RESET: u32 = 1500;
const DEL_AT_RESET: u32 = 0x30_0030;
const CLKT_AT_RESET: u32 = 64;

/// All between two start or stop conditions.
pub struct Message {
    pub address: u8,
    pub read: bool,
    pub bytes: Vec<u8>,
    /// What DLEN was at its start.
    length: usize,
}

#[derive(Default)]
pub struct Bsc {
    control: u32,
    address: u8,
    dlen: usize,
    div: Option<u32>,
    del: Option<u32>,
    clkt: Option<u32>,
    /// DONE and ERR, which stay until they are cleared.
    latched: u32,
    /// Reads of the status until DONE. Kernels wait to see TA first, to make a repeated start.
    looks_until_done: Option<u8>,
    /// Bytes written before the start.
    queued: Vec<u8>,
    running: Option<Message>,
}

impl Bsc {
    pub fn address(&self) -> u8 {
        self.address
    }

    /// Whether bytes wait for a transfer that has not begun.
    pub fn is_filled_ahead(&self) -> bool {
        !self.queued.is_empty() && self.latched & ERR == 0
    }

    /// Returns the transfers that this write ends. `is_acknowledged` is about the present address.
    pub fn write(&mut self, register: u64, value: u32, is_acknowledged: bool) -> Vec<Message> {
        let mut ended = Vec::new();
        match register {
            BSC1_C => {
                self.control = value & !(ST | CLEAR);
                let start = value & (I2CEN | ST) == I2CEN | ST;
                let clear = value & CLEAR != 0;
                ended.extend(self.running.take_if(|_| start || clear));
                if clear {
                    self.queued.clear();
                }
                if start {
                    ended.extend(self.start(value & READ != 0, is_acknowledged));
                }
            }
            BSC1_S => {
                self.latched &= !value;
                // Whoever clears DONE has stopped waiting for that of the last transfer.
                self.looks_until_done.take_if(|_| value & DONE != 0 && self.running.is_none());
            }
            BSC1_DLEN => self.dlen = value as usize & 0xFFFF,
            BSC1_A => self.address = value as u8 & 0x7F,
            BSC1_FIFO => match &mut self.running {
                Some(message) if !message.read => message.bytes.push(value as u8),
                None if self.queued.len() < FIFO_BYTES => self.queued.push(value as u8),
                _ => {}
            },
            BSC1_DIV => self.div = Some(value & 0xFFFE),
            BSC1_DEL => self.del = Some(value),
            _ => self.clkt = Some(value),
        }
        ended.extend(self.take_if_complete());
        ended
    }

    /// Returns the transfer if it is over already, since nobody answers.
    fn start(&mut self, read: bool, is_acknowledged: bool) -> Option<Message> {
        let bytes =
            self.queued.drain(..self.queued.len().min(self.dlen)).filter(|_| !read).collect();
        let message = Message { address: self.address, read, bytes, length: self.dlen };
        self.looks_until_done = is_acknowledged.then_some(1);
        if !is_acknowledged {
            self.latched |= DONE | ERR;
            return Some(message);
        }
        self.running = Some(message);
        None
    }

    /// Any register but the FIFO.
    pub fn read(&mut self, register: u64) -> u32 {
        match register {
            BSC1_C => self.control,
            BSC1_S => self.status(),
            BSC1_DLEN if self.looks_until_done.is_none() && self.latched & DONE == 0 => {
                self.dlen as u32
            }
            BSC1_DLEN => self.bytes_left().saturating_sub(self.in_the_fifo()) as u32,
            BSC1_A => self.address.into(),
            BSC1_DIV => self.div.unwrap_or(DIV_AT_RESET),
            BSC1_DEL => self.del.unwrap_or(DEL_AT_RESET),
            _ => self.clkt.unwrap_or(CLKT_AT_RESET),
        }
    }

    /// Of the running transfer, those that the kernel has yet to write or read.
    fn bytes_left(&self) -> usize {
        self.running.as_ref().map_or(0, |message| message.length - message.bytes.len())
    }

    fn in_the_fifo(&self) -> usize {
        if self.reading_from().is_some() {
            self.bytes_left().min(FIFO_BYTES)
        } else {
            self.queued.len()
        }
    }

    fn status(&mut self) -> u32 {
        let count = self.in_the_fifo();
        let is_reading = self.reading_from().is_some();
        let is_all_on_the_wire = self.running.is_none() || is_reading && self.bytes_left() == count;
        if self.looks_until_done.take_if(|looks| *looks == 0 && is_all_on_the_wire).is_some() {
            self.latched |= DONE;
        }
        self.looks_until_done = self.looks_until_done.map(|looks| looks.saturating_sub(1));
        self.latched
            | flags([
                (TA, self.looks_until_done.is_some()),
                (TXW, !is_reading && self.bytes_left() > 0),
                (RXR, is_reading && count >= FIFO_BYTES * 3 / 4),
                (TXD, count < FIFO_BYTES),
                (RXD, count > 0),
                (TXE, count == 0),
                (RXF, count == FIFO_BYTES),
            ])
    }

    /// The address that is being read from.
    pub fn reading_from(&self) -> Option<u8> {
        self.running.as_ref().filter(|message| message.read).map(|message| message.address)
    }

    /// Adds a byte to the read, and returns the transfer if that ends it.
    pub fn receive(&mut self, byte: u8) -> Option<Message> {
        self.running.as_mut()?.bytes.push(byte);
        self.take_if_complete()
    }

    fn take_if_complete(&mut self) -> Option<Message> {
        self.running.take_if(|message| message.bytes.len() >= message.length)
    }

    fn divider(&self) -> u32 {
        Some(self.div.unwrap_or(DIV_AT_RESET)).filter(|&div| div > 0).unwrap_or(32_768)
    }

    pub fn scl_hz(&self, core_hz: u32) -> u32 {
        core_hz / self.divider()
    }

    /// Whether both edge delays are under half a clock period, as they must be.
    pub fn delays_fit(&self) -> bool {
        let del = self.del.unwrap_or(DEL_AT_RESET);
        (del >> 16).max(del & 0xFFFF) < self.divider() / 2
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }
}
