//! I2C transfers, from what was written to BSC1.

use super::registers::{bsc_c::*, *};

const FIFO_BYTES: usize = 16;

/// All between two start or stop conditions.
pub struct Message {
    pub address: u8,
    pub read: bool,
    pub bytes: Vec<u8>,
    /// What DLEN was at its start.
    length: usize,
}

pub struct Bsc {
    address: u8,
    dlen: usize,
    div: u32,
    del: u32,
    /// Bytes written before the start.
    queued: Vec<u8>,
    running: Option<Message>,
}

impl Default for Bsc {
    fn default() -> Self {
        Self { address: 0, dlen: 0, div: 1500, del: 0x30_0030, queued: Vec::new(), running: None }
    }
}

impl Bsc {
    /// Returns the transfers that this write ends.
    pub fn write(&mut self, register: u64, value: u32) -> Vec<Message> {
        let mut ended = Vec::new();
        match register {
            BSC1_C => {
                let (start, clear) = (value & (I2CEN | ST) == I2CEN | ST, value & CLEAR != 0);
                ended.extend(self.running.take_if(|_| start || clear));
                if clear {
                    self.queued.clear();
                }
                if start {
                    let (read, bytes) = (value & READ != 0, std::mem::take(&mut self.queued));
                    self.running =
                        Some(Message { address: self.address, read, bytes, length: self.dlen });
                }
            }
            BSC1_DLEN => self.dlen = value as usize & 0xFFFF,
            BSC1_A => self.address = value as u8 & 0x7F,
            BSC1_FIFO => match &mut self.running {
                Some(message) if !message.read => message.bytes.push(value as u8),
                None if self.queued.len() < FIFO_BYTES => self.queued.push(value as u8),
                _ => {}
            },
            BSC1_DIV => self.div = value & 0xFFFE,
            BSC1_DEL => self.del = value,
            _ => {}
        }
        ended.extend(self.take_if_complete());
        ended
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
        if self.div == 0 { 32_768 } else { self.div }
    }

    pub fn scl_hz(&self, core_hz: u32) -> u32 {
        core_hz / self.divider()
    }

    /// Whether both edge delays are under half a clock period, as they must be.
    pub fn delays_fit(&self) -> bool {
        (self.del >> 16).max(self.del & 0xFFFF) < self.divider() / 2
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }
}
