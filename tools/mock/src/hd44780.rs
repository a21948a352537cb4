//! The HD44780, and the two ways in which a character display is wired.

use std::time::Duration;

use crate::{Chip, I2cChip, Rule, Violation, pi::Device};

const POWER_UP_TIME: Duration = Duration::from_millis(40);
/// At the backpack's 100 kHz.
const I2C_BYTE_TIME: Duration = Duration::from_micros(90);

/// How it is wired.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LcdWiring {
    /// A PCF8574 at this address has RS, RW, E, the light, and D4 to D7.
    Backpack(u8),
    /// The pins of RS, E, and D4 to D7.
    Pins([u8; 6]),
}

/// What a cell shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LcdCell {
    /// One of the characters on which all ROMs agree.
    Rom(char),
    /// It depends on the ROM.
    Doubtful(u8),
    /// Eight rows of five dots, with the left one in bit 4.
    Drawn([u8; 8]),
}

#[derive(Clone, Copy, Default)]
struct Lines {
    rs: bool,
    rw: bool,
    e: bool,
    nibble: u8,
}

/// A character display.
pub struct Hd44780 {
    /// The time since it got power. Without it, no timing is checked.
    pub now: Option<Duration>,
    /// How many commands and characters it has taken.
    pub bytes: u64,
    /// How often E has risen together with a change of RS. That is out of its rating, but works.
    pub hasty_pulses: u64,
    /// The longest time for which its text has been off the glass, or half of it.
    pub longest_blink: Duration,
    /// While it shows two rows, `Some(None)`. After that, since when it has not.
    blinks_since: Option<Option<Duration>>,
    wiring: LcdWiring,
    size: (usize, usize),
    lines: Lines,
    high_nibble: Option<u8>,
    has_four_lines: bool,
    has_two_rows: bool,
    is_on: bool,
    moves_right: bool,
    /// Its own characters, and from 0x80 on the text.
    memory: [u8; 256],
    address: u8,
    busy_until: Duration,
    violations: Vec<Violation>,
}

impl Hd44780 {
    /// Just powered on, with so many columns and rows.
    pub fn new(wiring: LcdWiring, size: (usize, usize)) -> Self {
        let starts_high = matches!(wiring, LcdWiring::Backpack(_));
        Self {
            now: None,
            bytes: 0,
            hasty_pulses: 0,
            longest_blink: Duration::ZERO,
            blinks_since: None,
            wiring,
            size,
            lines: Lines { rs: starts_high, rw: starts_high, e: starts_high, nibble: 0 },
            high_nibble: None,
            has_four_lines: false,
            has_two_rows: false,
            is_on: false,
            moves_right: true,
            memory: std::array::from_fn(|at| if at < 0x80 { (at * 37) as u8 } else { b' ' }),
            address: 0x80,
            busy_until: POWER_UP_TIME,
            violations: Vec::new(),
        }
    }

    /// A glitch on E, after which it pairs the wrong nibbles.
    pub fn glitch(&mut self) {
        self.take_nibble(false, 0x4);
    }

    /// Row by row.
    pub fn cells(&self) -> Vec<Vec<LcdCell>> {
        let (columns, rows) = self.size;
        let cell = |row: usize, column: usize| match self.memory
            [0x80 + row % 2 * 0x40 + row / 2 * columns + column]
        {
            _ if !self.is_on || row % 2 == 1 && !self.has_two_rows => LcdCell::Rom(' '),
            code @ ..0x10 => LcdCell::Drawn(std::array::from_fn(|y| {
                self.memory[0x40 + usize::from(code % 8) * 8 + y] & 0x1F
            })),
            code @ (0x20..=0x5B | 0x5D..=0x7D) => LcdCell::Rom(code.into()),
            code => LcdCell::Doubtful(code),
        };
        (0..rows).map(|row| (0..columns).map(|column| cell(row, column)).collect()).collect()
    }

    /// Each row as text. A drawn character is `□`, and a doubtful one `�`.
    pub fn rows(&self) -> Vec<String> {
        let character = |cell: LcdCell| match cell {
            LcdCell::Rom(character) => character,
            LcdCell::Doubtful(_) => char::REPLACEMENT_CHARACTER,
            LcdCell::Drawn(_) => '□',
        };
        self.cells()
            .into_iter()
            .map(|row| String::from_iter(row.into_iter().map(character)).trim_end().into())
            .collect()
    }

    fn set_lines(&mut self, lines: Lines) {
        let before = std::mem::replace(&mut self.lines, lines);
        self.hasty_pulses += u64::from(lines.e && !before.e && lines.rs != before.rs);
        if before.e && !lines.e && !before.rw {
            if self.now.is_some_and(|now| now < self.busy_until) {
                self.violations.push(Violation::new(
                    Rule::LcdBusy,
                    format!("it is busy until {:?}", self.busy_until),
                ));
            }
            self.take_nibble(before.rs, before.nibble);
        }
    }

    fn take_nibble(&mut self, is_data: bool, nibble: u8) {
        let byte = match self.high_nibble.take() {
            Some(high) => high << 4 | nibble,
            None if self.has_four_lines => return self.high_nibble = Some(nibble),
            None => nibble << 4,
        };
        let mut microseconds = 37;
        match byte {
            _ if is_data => {
                self.memory[usize::from(self.address)] = byte;
                let step = if self.moves_right { 1 } else { u8::MAX };
                self.address = match self.address.wrapping_add(step) {
                    next if self.address < 0x80 => 0x40 | next & 0x3F,
                    0xA8 => 0xC0,
                    0xE8 => 0x80,
                    next => 0x80 | next,
                };
            }
            0x40.. => self.address = byte,
            0x20.. => {
                // Its first command after power may take this long.
                microseconds =
                    if self.bytes == 0 { 4100 } else { 100 * u64::from(!self.has_four_lines) }
                        .max(37);
                self.has_four_lines = byte & 0x10 == 0;
                self.has_two_rows = byte & 0x08 != 0;
            }
            0x10.. | 0 => {}
            0x08.. => self.is_on = byte & 0x04 != 0,
            0x04.. => self.moves_right = byte & 0x02 != 0,
            0x02.. => {
                self.address = 0x80;
                microseconds = 1520;
            }
            0x01 => {
                self.memory[0x80..].fill(b' ');
                self.address = 0x80;
                self.moves_right = true;
                microseconds = 1520;
            }
        }
        self.bytes += 1;
        self.busy_until = self.now.unwrap_or_default() + Duration::from_micros(microseconds);
        self.time_a_blink(!is_data && byte == 0x01);
    }

    fn time_a_blink(&mut self, is_cleared: bool) {
        let now = self.now.unwrap_or_default();
        if let Some(Some(since)) = self.blinks_since {
            self.longest_blink = self.longest_blink.max(now - since);
        }
        self.blinks_since = match self.blinks_since {
            _ if self.is_on && self.has_two_rows && !is_cleared => Some(None),
            known => known.map(|since| since.or(Some(now))),
        };
    }
}

impl Chip for Hd44780 {
    fn take_violations(&mut self) -> Vec<Violation> {
        std::mem::take(&mut self.violations)
    }
}

impl I2cChip for Hd44780 {
    fn write(&mut self, bytes: &[u8]) {
        for byte in bytes {
            self.now = self.now.map(|now| now + I2C_BYTE_TIME);
            self.set_lines(Lines {
                rs: byte & 1 != 0,
                rw: byte & 2 != 0,
                e: byte & 4 != 0,
                nibble: byte >> 4,
            });
        }
    }

    fn read(&mut self) -> u8 {
        0
    }
}

impl Device for Hd44780 {
    fn on_i2c(&mut self, address: u8) -> Option<&mut dyn I2cChip> {
        (self.wiring == LcdWiring::Backpack(address)).then_some(self)
    }

    fn watch_pins(&mut self, driven: &dyn Fn(u8) -> Option<bool>) {
        if let LcdWiring::Pins(pins) = self.wiring {
            let [rs, e, data @ ..] = pins.map(|pin| driven(pin) == Some(true));
            self.set_lines(Lines {
                rs,
                rw: false,
                e,
                nibble: data.iter().rev().fold(0, |nibble, &bit| nibble << 1 | u8::from(bit)),
            });
        }
    }

    fn status(&self) -> Option<String> {
        Some(format!("LCD [{}]", self.rows().join("|")))
    }
}
