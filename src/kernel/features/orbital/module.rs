//! What the LK204-25 does with each character and command. There is no I/O in here.

use core::time::Duration;

use super::parser::Token;
use crate::kernel::{deadline::Deadline, service::Characters};

const COLUMNS: usize = Characters::COLUMNS;
const ROWS: usize = Characters::ROWS;

/// The letters A to Y are keys, so no reply may hold one, but for the fixed head of a fan's speed.
pub type Reply = heapless::Vec<u8, 7>;

pub struct Module {
    characters: Characters,
    /// The column is one past the last once a row is full.
    column: usize,
    row: usize,
    wraps: bool,
    scrolls: bool,
    /// The underline, and the blinking one.
    cursors: [bool; 2],
    pub light_goes_off: Deadline,
    pub brightness: Option<u8>,
    pub repeats_keys: bool,
}

impl Default for Module {
    fn default() -> Self {
        Self {
            characters: Characters::default(),
            column: 0,
            row: 0,
            wraps: true,
            scrolls: false,
            cursors: [false; 2],
            light_goes_off: Deadline::NEVER,
            brightness: None,
            repeats_keys: true,
        }
    }
}

impl Module {
    pub fn characters(&self, now: Duration) -> Characters {
        Characters {
            cursor: self
                .cursors
                .contains(&true)
                .then_some((self.column.min(COLUMNS - 1), self.row)),
            // LCDd turns the light off by its brightness, at which an OLED would still glow.
            is_lit: !self.light_goes_off.is_due(now) && self.brightness != Some(0),
            ..self.characters
        }
    }

    pub fn follow(&mut self, token: Token, now: Duration) -> Option<Reply> {
        match token {
            Token::Character(0x08) => self.column = self.column.saturating_sub(1),
            Token::Character(b'\n') => self.next_row(),
            Token::Character(0x0C) => self.clear(),
            Token::Character(b'\r') => self.column = 0,
            Token::Character(0x09..0x20) => self.put(b' '),
            Token::Character(code) => self.put(code),
            Token::Command(code, arguments) => return self.command(code, &arguments, now),
        }
        None
    }

    fn command(&mut self, code: u8, arguments: &[u8], now: Duration) -> Option<Reply> {
        match (code, arguments) {
            (0x58, _) => self.clear(),
            (0x48, _) => (self.column, self.row) = (0, 0),
            (0x47, &[column, row]) => {
                self.column = usize::from(column).clamp(1, COLUMNS + 1) - 1;
                self.row = usize::from(row).clamp(1, ROWS) - 1;
            }
            (0x4C, _) => self.column = self.column.saturating_sub(1),
            (0x4D, _) => self.column = COLUMNS.min(self.column + 1),
            (0x4E, &[slot @ ..8, ref rows @ ..]) => {
                self.characters.defined[usize::from(slot)] =
                    core::array::from_fn(|y| rows[y] & 0x1F)
            }
            (0x43 | 0x44, _) => self.wraps = code == 0x43,
            (0x51 | 0x52, _) => self.scrolls = code == 0x51,
            (0x4A | 0x4B, _) => self.cursors[0] = code == 0x4A,
            (0x53 | 0x54, _) => self.cursors[1] = code == 0x53,
            (0x42, &[minutes]) => {
                let time = (minutes > 0).then(|| Duration::from_mins(minutes.into()));
                self.light_goes_off = Deadline::maybe_after(now, time);
            }
            (0x46, _) => self.light_goes_off = Deadline::AT_ONCE,
            (0x98 | 0x99, &[level]) => self.brightness = Some(level),
            (0x59, &[quarters @ ..4]) => self.brightness = Some(quarters * 64 + 63),
            (0x60 | 0x7E, _) => self.repeats_keys = code == 0x7E,
            // Its type, its version, its serial number, and the speed of a fan that stands still.
            (0x37, _) => return Some([0x09].into()),
            (0x36, _) => return Some([0x21].into()),
            (0x35, _) => return Some([0, 0].into()),
            (0xC1, &[fan @ 1..=8]) => {
                return Some([0x23, 0x2A, 0x03, 0x52, fan, 0xFF, 0xFF].into());
            }
            _ => {}
        }
        None
    }

    fn clear(&mut self) {
        self.characters.codes = Characters::default().codes;
        (self.column, self.row) = (0, 0);
    }

    fn put(&mut self, code: u8) {
        if self.column == COLUMNS && self.wraps {
            self.next_row();
        }
        if let Some(cell) = self.characters.codes[self.row].get_mut(self.column) {
            *cell = code;
            self.column += 1;
        }
    }

    fn next_row(&mut self) {
        if self.row == ROWS - 1 && self.scrolls {
            self.characters.codes.rotate_left(1);
            self.characters.codes[self.row].fill(b' ');
        } else {
            self.row = (self.row + 1) % ROWS;
        }
        self.column = 0;
    }
}
