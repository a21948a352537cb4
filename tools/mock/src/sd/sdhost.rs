//! The BCM2837's SDHOST, with its pins.

use std::time::Duration;

use super::Slot;
use crate::Rule;

pub const BASE: u64 = 0x20_2000;
const GPFSEL4: u64 = 0x20_0010;
const GPFSEL5: u64 = 0x20_0014;
const GPPUD: u64 = 0x20_0094;
const GPPUDCLK1: u64 = 0x20_009C;
const CORE_HZ: u32 = 250_000_000;
const POWER_TIME: Duration = Duration::from_millis(20);

#[derive(Clone, Copy, Default, PartialEq)]
enum Transfer {
    #[default]
    None,
    Read,
    Write,
}

#[derive(Default)]
pub struct SdHost {
    function_select: [u32; 2],
    gppud: u32,
    /// GPIO32 is bit 0.
    pulled_up: u32,
    powered_at: Option<Duration>,
    command: u32,
    argument: u32,
    timeout: u32,
    thresholds: u32,
    configuration: u32,
    block: (u32, u32),
    status: u32,
    transfer: Transfer,
}

impl SdHost {
    pub fn write(&mut self, slot: &mut Slot, register: u64, value: u32) {
        match (register, register.wrapping_sub(BASE)) {
            (GPFSEL4, _) => self.function_select[0] = value,
            (GPFSEL5, _) => self.function_select[1] = value,
            (GPPUD, _) => self.gppud = value,
            (GPPUDCLK1, _) if self.gppud == 2 => self.pulled_up |= value,
            (GPPUDCLK1, _) => self.pulled_up &= !value,
            (_, 0x00) if value & 0x8000 != 0 => self.start_command(slot, value),
            (_, 0x04) => self.argument = value,
            (_, 0x08) => self.timeout = value,
            (_, 0x0C) => slot.hz = CORE_HZ / ((value & 0x7FF) + 2),
            (_, 0x20) => self.status &= !value,
            (_, 0x30) => {
                self.powered_at = (value == 1).then_some(slot.now);
                self.transfer = Transfer::None;
                slot.drop_data();
            }
            (_, 0x34) => {
                self.thresholds = value & 0x7_FE00;
                if value & 1 << 19 != 0 {
                    slot.require(
                        matches!(self.state(slot).0, 4 | 10) || slot.is_beside_an_emulator,
                        Rule::SdSetUp,
                        "bit 19 of SDEDM is only for the states 4 and 10",
                    );
                    self.transfer = Transfer::None;
                }
            }
            (_, 0x38) => self.configuration = value,
            (_, 0x3C) => self.block.0 = value,
            (_, 0x40) => {
                slot.require(
                    slot.words_unsent() < 16,
                    Rule::SdFifo,
                    "a word was written to a full FIFO",
                );
                slot.give_word(value);
            }
            (_, 0x50) => self.block.1 = value,
            _ => {}
        }
    }

    fn start_command(&mut self, slot: &mut Slot, command: u32) {
        let functions =
            self.function_select[0] >> 24 & 0o77 | (self.function_select[1] & 0o7777) << 6;
        slot.require(functions == 0o444_444, Rule::PinNotAlt0, "GPIO48 to GPIO53 (the card)");
        let has_power = self.powered_at.is_some_and(|since| slot.has_passed(since + POWER_TIME));
        slot.require(has_power, Rule::SdTiming, "SDHOST has not had power for 20 ms");
        let has_data = command & 0xC0 != 0;
        for (holds, detail) in [
            (
                self.pulled_up >> 16 & 0x3F == 0x3E,
                "GPIO49 to GPIO53 need pull-ups, and GPIO48 none",
            ),
            (self.thresholds == 4 << 9 | 4 << 14, "both of the FIFO's thresholds must be 4"),
            (
                self.configuration & 0xE == 0xA,
                "SDHCFG needs a wide internal bus, one data line and a slow card",
            ),
            (!has_data || self.block == (512, 1), "a transfer is one block of 512 bytes"),
            (
                !has_data || self.timeout / 3 >= slot.hz,
                "SDTOUT is shorter than a slow card's write",
            ),
            (
                self.transfer == Transfer::None || slot.is_beside_an_emulator,
                "the last transfer has not been released",
            ),
        ] {
            slot.require(holds, Rule::SdSetUp, detail);
        }
        slot.send(command & 0x3F, self.argument);
        self.command = command & !0x8000;
        match slot.reply {
            None if command & 0x400 == 0 => {
                (self.command, self.status) = (self.command | 0x4000, self.status | 0x40)
            }
            _ if command & 0x800 != 0 => self.status |= self.configuration & 0x400,
            _ if command & 0x40 != 0 => self.transfer = Transfer::Read,
            _ if command & 0x80 != 0 => self.transfer = Transfer::Write,
            _ => {}
        }
    }

    /// That of its state machine, and the words in its FIFO.
    fn state(&self, slot: &Slot) -> (u32, usize) {
        match self.transfer {
            Transfer::None => (1, 0),
            Transfer::Read => (if slot.is_reading() { 2 } else { 4 }, slot.words_arrived().min(16)),
            Transfer::Write if !slot.has_sent_a_sector() => (3, slot.words_unsent()),
            Transfer::Write => (if slot.card_is_busy() { 7 } else { 10 }, 0),
        }
    }

    pub fn read(&mut self, slot: &mut Slot, register: u64) -> Option<u32> {
        Some(match register.wrapping_sub(BASE) {
            0x00 if slot.command_is_over() => self.command,
            0x00 => self.command & !0x4000 | 0x8000,
            at @ 0x10..0x20 => slot.reply.unwrap_or_default()[(at as usize - 0x10) / 4],
            0x20 => self.status,
            0x34 if !slot.is_beside_an_emulator => {
                let (state, words) = self.state(slot);
                self.thresholds | (words as u32) << 4 | state
            }
            0x40 => {
                let word = slot.take_word();
                self.status |= u32::from(!slot.is_reading() && slot.is_noisy()) << 5;
                word
            }
            _ => return None,
        })
    }
}
