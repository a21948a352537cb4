//! SPI0, with a device that answers each byte with its complement.

use std::{collections::VecDeque, vec::Vec};

const TA: u32 = 1 << 7;

#[derive(Default)]
pub struct Spi0 {
    /// The FIFOs hold 16 bytes, as one reading of the manual has it, instead of 64.
    pub has_small_fifos: bool,
    /// DONE rises this long after the last byte, and falls this long after the first.
    pub done_lag_ns: u64,
    pub is_dead: bool,
    /// The CS and CLK registers and the bytes of each transfer.
    pub transfers: Vec<(u32, u32, Vec<u8>)>,
    pub cs: u32,
    pub clk: u32,
    pub dlen: u32,
    tx: VecDeque<u8>,
    rx: VecDeque<u8>,
    /// The byte on the wire.
    shifting: Option<u8>,
    /// When that byte ends, or the last one did.
    byte_ends: u64,
    stale_done_until: u64,
}

impl Spi0 {
    fn depth(&self) -> usize {
        if self.has_small_fifos { 16 } else { 64 }
    }

    pub fn run(&mut self, now: u64, core_hz: u64) {
        while now >= self.byte_ends && !self.is_dead {
            let starts = if self.shifting.is_some() { self.byte_ends } else { now };
            if let Some(byte) = self.shifting.take() {
                self.transfers.last_mut().unwrap().2.push(byte);
                self.rx.push_back(!byte);
            }
            // A full RX FIFO stops SCLK.
            if self.tx.is_empty() || self.rx.len() == self.depth() {
                return;
            }
            let clocks = if self.dlen >= 2 { 8 } else { 9 };
            self.shifting = self.tx.pop_front();
            self.byte_ends = starts + clocks * u64::from(self.clk & !1) * 1_000_000_000 / core_hz;
        }
    }

    fn is_done(&self, now: u64) -> bool {
        self.tx.is_empty() && self.shifting.is_none() && now >= self.byte_ends + self.done_lag_ns
    }

    pub fn access(&mut self, offset: usize, value: Option<u32>, now: u64) -> u32 {
        let active = self.cs & TA != 0;
        match (offset, value) {
            (0x00, None) => {
                let done = active && (self.is_done(now) || now < self.stale_done_until);
                let flags = [done, !self.rx.is_empty(), self.tx.len() < self.depth()];
                return self.cs
                    | (16..).zip(flags).map(|(bit, set)| u32::from(set) << bit).sum::<u32>();
            }
            (0x00, Some(value)) => {
                assert!(!active || self.is_dead || self.is_done(now), "CS written before DONE");
                if active && value & TA == 0 {
                    assert_eq!(value & 0x1_0030, 0x1_0030, "the erratum's workaround");
                }
                if value & 0x30 == 0x30 {
                    self.tx.clear();
                    self.rx.clear();
                }
                self.cs = value & !0x1F_0030;
                self.transfers.extend((value & TA != 0).then(|| (self.cs, self.clk, Vec::new())));
            }
            (0x04, None) => return self.rx.pop_front().expect("RX FIFO read while empty").into(),
            (0x04, Some(byte)) => {
                assert!(active && self.tx.len() < self.depth(), "no TA, or TX FIFO full");
                if self.is_done(now) && self.rx.is_empty() {
                    self.stale_done_until = now + self.done_lag_ns.min(500);
                }
                self.tx.push_back(byte as u8);
            }
            (0x08, Some(value)) => self.clk = value,
            (0x0C, Some(value)) => self.dlen = value,
            _ => panic!("SPI0 register {offset:#x}"),
        }
        0
    }
}
