//! The mailbox, and a firmware that sees only what has left the cache.

use std::vec::Vec;

#[derive(Default)]
pub struct Firmware {
    /// The true rate, whatever was asked for.
    pub core_hz: u32,
    pub command_line: Vec<u8>,
    pub is_dead: bool,
    pub revision: u32,
    pub powers_usb: bool,
    /// How long it takes over that.
    pub powering_ns: u64,
    pub powered_at: u64,
    ram: Vec<u32>,
    reply: Option<u32>,
    answered: bool,
}

impl Firmware {
    pub fn sync(&mut self, words: &mut [u32]) {
        if core::mem::take(&mut self.answered) {
            words.copy_from_slice(&self.ram);
        } else {
            self.ram = words.to_vec();
        }
    }

    pub fn access(&mut self, offset: usize, value: Option<u32>, now: u64) -> u32 {
        match (offset, value) {
            (0x80, None) => return self.reply.take().expect("the mailbox is empty"),
            (0x98, None) => return u32::from(self.reply.is_none() || now < self.powered_at) << 30,
            (0xA0, Some(word)) if !self.is_dead => {
                assert_eq!(word & 0xC000_000F, 0xC000_0008, "bus alias and channel");
                self.answer();
                if self.ram[2] == 0x0002_8001 {
                    self.powered_at = now + self.powering_ns;
                }
                (self.reply, self.answered) = (Some(word), true);
            }
            _ => {}
        }
        0
    }

    fn answer(&mut self) {
        let [size, status, tag, room, length, value @ .., end] = &mut self.ram[..] else {
            panic!("the request has not left the cache");
        };
        assert_eq!(
            (*size as usize, *room as usize, *end),
            (24 + 4 * value.len(), 4 * value.len(), 0)
        );
        *status = 1 << 31;
        let bytes = match *tag {
            0x0001_0002 => {
                value[0] = self.revision;
                4
            }
            0x0001_0004 => {
                value.copy_from_slice(&[0xC0FF_EE42, 0x1000_0000]);
                8
            }
            0x0002_8001 => {
                (self.powers_usb, value[1]) = (value[..] == [3, 3], 1);
                8
            }
            0x0003_8002 => 8,
            0x0003_0002 if value[0] == 12 => {
                value[1] = 100_000_000;
                8
            }
            0x0003_0047 => {
                // A measurement is never quite round.
                value[1] = self.core_hz - 4000;
                8
            }
            0x0005_0001 => {
                for (word, bytes) in value.iter_mut().zip(self.command_line.chunks(4)) {
                    *word = bytes.iter().rev().fold(0, |word, &byte| word << 8 | u32::from(byte));
                }
                self.command_line.len() as u32
            }
            _ => return,
        };
        *length = 1 << 31 | bytes;
    }
}
