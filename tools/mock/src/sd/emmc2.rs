//! The BCM2711's EMMC2.

use std::time::Duration;

use super::{Slot, slot::SECTOR_WORDS};
use crate::Rule;

pub const BASE: u64 = 0x34_0000;
const BASE_HZ: u32 = 100_000_000;
const WAKING_TIME: Duration = Duration::from_millis(1);
const BETWEEN_SLOW_WRITES: Duration = Duration::from_micros(10);

const COMMAND_DONE: u32 = 1;
const TRANSFER_DONE: u32 = 1 << 1;
const MAY_WRITE: u32 = 1 << 4;
const MAY_READ: u32 = 1 << 5;
const COMMAND_TIMEOUT: u32 = 1 << 16 | 1 << 15;
const COMMAND_CRC: u32 = 1 << 17 | 1 << 15;
const DATA_CRC: u32 = 1 << 21 | 1 << 15;

#[derive(Clone, Copy, Default, PartialEq)]
enum Phase {
    #[default]
    Idle,
    Command,
    AwaitingData,
    Reading,
    Writing,
}

#[derive(Default)]
pub struct Emmc2 {
    block: u32,
    argument: u32,
    command: u32,
    control0: u32,
    control1: u32,
    clock_started: Duration,
    last_write: Duration,
    events: u32,
    enabled_events: u32,
    phase: Phase,
}

impl Emmc2 {
    pub fn write(&mut self, slot: &mut Slot, register: u64, value: u32) {
        self.advance(slot);
        if (BASE..BASE + 0x100).contains(&register) {
            let last = std::mem::replace(&mut self.last_write, slot.now);
            slot.require(
                slot.hz > 400_000 || slot.has_passed(last + BETWEEN_SLOW_WRITES),
                Rule::SdTiming,
                "at 400 kHz, EMMC2 may lose a write within 10 us of the last",
            );
        }
        match register.wrapping_sub(BASE) {
            0x04 => self.block = value,
            0x08 => self.argument = value,
            0x0C => self.start_command(slot, value),
            0x20 => {
                slot.require(
                    self.phase == Phase::Writing,
                    Rule::SdFifo,
                    "data before the controller may be written",
                );
                slot.give_word(value);
            }
            0x28 => self.control0 = value,
            0x2C if value & 1 << 24 != 0 => *self = Self::default(),
            0x2C => self.set_control1(slot, value),
            0x30 => self.events &= !value,
            0x34 => self.enabled_events = value,
            _ => {}
        }
    }

    fn set_control1(&mut self, slot: &mut Slot, value: u32) {
        let was_running = self.control1 & 4 != 0;
        let changes_rate = (self.control1 ^ value) & 0xFFC0 != 0;
        slot.require(
            !(was_running && changes_rate),
            Rule::SdSetUp,
            "the clock was changed while it ran",
        );
        if !was_running {
            self.clock_started = slot.now;
        }
        if value & 0b11 << 25 != 0 {
            self.phase = Phase::Idle;
        }
        self.control1 = value & 0xFF_FFFD;
        slot.hz = BASE_HZ / (2 * (value >> 8 & 0xFF | (value >> 6 & 3) << 8)).max(1);
    }

    fn start_command(&mut self, slot: &mut Slot, command: u32) {
        let is_clocked =
            self.control1 & 5 == 5 && slot.has_passed(self.clock_started + WAKING_TIME);
        slot.require(is_clocked, Rule::SdTiming, "the card's clock has not run for a millisecond");
        slot.require(slot.hz >= 200_000, Rule::SdTiming, "a clock under 200 kHz can hang EMMC2");
        for (holds, detail) in [
            (self.control0 & 0xF02 == 0xF00, "CONTROL0 needs power at 3.3 V, and one data line"),
            (self.control1 >> 16 == 0xE, "the data timeout is shorter than a slow card's write"),
            (
                command & 1 << 21 == 0 || self.block == 1 << 16 | 512,
                "a transfer is one block of 512 bytes",
            ),
            (self.phase == Phase::Idle, "the last command or transfer has not ended"),
        ] {
            slot.require(holds, Rule::SdSetUp, detail);
        }
        slot.send(command >> 24 & 0x3F, self.argument);
        self.command = command;
        self.phase = Phase::Command;
    }

    fn advance(&mut self, slot: &Slot) {
        let (reply_kind, has_data, reads) =
            (self.command >> 16 & 3, self.command & 1 << 21 != 0, self.command & 0x10 != 0);
        // The OCR comes without a CRC and without its index.
        let checks_the_ocr = self.command >> 24 == 41 && self.command & 0b11 << 19 != 0;
        let (events, phase) = match self.phase {
            Phase::Command if !slot.command_is_over() => return,
            Phase::Command if reply_kind != 0 && slot.reply.is_none() => {
                (COMMAND_TIMEOUT, Phase::Idle)
            }
            Phase::Command if checks_the_ocr => (COMMAND_CRC, Phase::Idle),
            Phase::Command if reply_kind == 3 => (COMMAND_DONE | TRANSFER_DONE, Phase::Idle),
            Phase::Command if !has_data => (COMMAND_DONE, Phase::Idle),
            Phase::Command if reads => (COMMAND_DONE, Phase::AwaitingData),
            Phase::Command => (COMMAND_DONE | MAY_WRITE, Phase::Writing),
            Phase::AwaitingData if slot.words_arrived() < SECTOR_WORDS => return,
            Phase::AwaitingData if slot.is_noisy() => (DATA_CRC, Phase::Idle),
            Phase::AwaitingData => (MAY_READ, Phase::Reading),
            Phase::Reading if !slot.is_reading() => (TRANSFER_DONE, Phase::Idle),
            Phase::Writing if slot.has_sent_a_sector() && !slot.card_is_busy() => {
                (TRANSFER_DONE, Phase::Idle)
            }
            _ => return,
        };
        self.events |= events & self.enabled_events;
        self.phase = phase;
    }

    pub fn read(&mut self, slot: &mut Slot, register: u64) -> Option<u32> {
        self.advance(slot);
        Some(match register.wrapping_sub(BASE) {
            at @ 0x10..0x20 => slot.reply.unwrap_or_default()[(at as usize - 0x10) / 4],
            0x20 => slot.take_word(),
            0x24 => 0b11 * u32::from(self.phase != Phase::Idle),
            0x2C => self.control1 | (self.control1 & 1) << 1,
            0x30 => self.events,
            _ => return None,
        })
    }
}
