//! The mini-UART, with a PC that sends without pause.

use std::{collections::VecDeque, vec::Vec};

const FIFO_BYTES: usize = 8;

#[derive(Default)]
pub struct MiniUart {
    /// What the PC has yet to send.
    pub incoming: VecDeque<u8>,
    pub sent: Vec<u8>,
    pub is_dead: bool,
    pub lcr: u32,
    pub baud: u32,
    enabled: bool,
    ier: u32,
    overrun: bool,
    rx: VecDeque<u8>,
    tx: VecDeque<u8>,
    next_byte: u64,
}

impl MiniUart {
    pub fn run(&mut self, now: u64, core_hz: u64) {
        // Ten bits of 8 * (BAUD + 1) clocks each. Until BAUD is set, any slow rate will do.
        let byte_ns = if self.baud == 0 {
            100_000
        } else {
            80_000_000_000 * u64::from(self.baud + 1) / core_hz
        };
        while now >= self.next_byte {
            self.next_byte += byte_ns;
            match self.incoming.pop_front() {
                Some(_) if self.rx.len() == FIFO_BYTES => self.overrun = true,
                byte => self.rx.extend(byte),
            }
            if !self.is_dead {
                self.sent.extend(self.tx.pop_front());
            }
        }
    }

    pub fn interrupt(&self) -> bool {
        self.ier & 0b101 == 0b101 && !self.rx.is_empty()
            || self.ier & 0b110 == 0b110 && self.tx.is_empty()
    }

    pub fn access(&mut self, offset: usize, value: Option<u32>) -> u32 {
        assert!(self.enabled || offset == 0x04, "the registers are dead until it is enabled");
        match (offset, value) {
            (0x04, Some(value)) => self.enabled = value & 1 == 1,
            (0x40, None) => return self.rx.pop_front().expect("RX FIFO read while empty").into(),
            (0x40, Some(byte)) => {
                assert!(self.tx.len() < FIFO_BYTES, "TX FIFO written while full");
                self.tx.push_back(byte as u8);
            }
            (0x44, Some(value)) => self.ier = value,
            (0x48, Some(value)) if value & 0b10 != 0 => self.rx.clear(),
            (0x4C, Some(value)) => self.lcr = value,
            (0x54, None) => {
                return u32::from(!self.rx.is_empty())
                    | u32::from(core::mem::take(&mut self.overrun)) << 1
                    | u32::from(self.tx.len() < FIFO_BYTES) << 5
                    | u32::from(self.tx.is_empty()) << 6;
            }
            (0x68, Some(value)) => self.baud = value,
            _ => {}
        }
        0
    }
}
