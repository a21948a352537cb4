//! One direction of one of the controller's endpoints.

use std::collections::VecDeque;

use super::registers::bit;

pub const FINISHED: u32 = 1;
const DISABLED: u32 = 1 << 1;
pub const SETUP_FINISHED: u32 = 1 << 3;

#[derive(Default)]
pub struct Endpoint {
    pub is_control: bool,
    /// The packet size, the type, the FIFO's number and the active bit.
    configuration: u32,
    pub is_enabled: bool,
    pub naks: bool,
    pub stalls: bool,
    pub is_at_data1: bool,
    pub flags: u32,
    pub bytes_left: u32,
    pub packets_left: u32,
    pub setups_left: u32,
    /// An IN endpoint's FIFO: whole packets, and the one that is being written.
    pub packets: VecDeque<Vec<u8>>,
    pub unfinished: Vec<u8>,
}

impl Endpoint {
    pub fn is_active(&self) -> bool {
        self.is_control || bit(self.configuration, 15)
    }

    pub fn packet_size(&self) -> u32 {
        if self.is_control { 64 >> (self.configuration & 3) } else { self.configuration & 0x7FF }
    }

    pub fn fifo_number(&self) -> u32 {
        self.configuration >> 22 & 0xF
    }

    pub fn fifo_words_in_use(&self) -> u32 {
        self.packets
            .iter()
            .chain([&self.unfinished])
            .map(|bytes| bytes.len().div_ceil(4) as u32)
            .sum()
    }

    pub fn control(&self) -> u32 {
        let bits = [
            (15, self.is_active()),
            (16, self.is_at_data1),
            (17, self.naks),
            (21, self.stalls),
            (31, self.is_enabled),
        ];
        bits.into_iter()
            .fold(self.configuration, |value, (number, is_set)| value | u32::from(is_set) << number)
    }

    pub fn set_control(&mut self, value: u32) {
        self.configuration = value & 0x03CC_87FF;
        // Only a SETUP ends a control endpoint's stall.
        self.stalls = bit(value, 21) || self.stalls && self.is_control;
        self.naks = bit(value, 27) || self.naks && !bit(value, 26);
        self.is_at_data1 = bit(value, 29) || self.is_at_data1 && !bit(value, 28);
        if bit(value, 30) {
            self.flags |= if std::mem::take(&mut self.is_enabled) { DISABLED } else { 0 };
        } else {
            self.is_enabled |= bit(value, 31);
        }
    }

    pub fn size(&self) -> u32 {
        self.setups_left << 29 | self.packets_left << 19 | self.bytes_left
    }

    pub fn set_size(&mut self, value: u32) {
        let (most_bytes, most_packets) =
            if self.is_control { (0x7F, 3) } else { (0x7_FFFF, 0x3FF) };
        self.bytes_left = value & most_bytes;
        self.packets_left = value >> 19 & most_packets;
        self.setups_left = value >> 29 & 3;
    }

    /// Takes a word into an IN endpoint's FIFO.
    pub fn push(&mut self, word: u32) {
        self.unfinished.extend(word.to_le_bytes());
        let length = self.bytes_left.min(self.packet_size());
        if self.unfinished.len() >= length as usize {
            self.unfinished.truncate(length as usize);
            self.packets.push_back(std::mem::take(&mut self.unfinished));
            self.bytes_left -= length;
        }
    }
}
