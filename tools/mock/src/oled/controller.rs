//! The controller's RAM and registers, and the way from them to the glass.

use fastrand::Rng;

use super::{Chip, Glass, addressing::Addressing, chip::Pump};
use crate::{Picture, Rule, Violation};

#[derive(Clone, Copy, Default)]
pub struct Scroll {
    pub rightward: bool,
    /// The first and the last.
    pub pages: (usize, usize),
    pub columns: (usize, usize),
    pub columns_per_step: usize,
    pub frames_per_step: u32,
    pub rows_per_step: usize,
}

#[derive(Default)]
pub struct Registers {
    pub on: bool,
    pub locked: bool,
    pub pump: bool,
    pub internal_reference: bool,
    pub contrast: u8,
    pub all_lit: bool,
    pub inverse: bool,
    pub zoom: bool,
    pub remap: bool,
    pub scan_down: bool,
    pub start_line: usize,
    pub offset: usize,
    pub rows: usize,
    pub com_pins: u8,
    pub scroll: Scroll,
    pub scrolling: bool,
    /// The fixed rows at the top, and the moving rows under them.
    pub scroll_area: (usize, usize),
    pub scrolled_rows: usize,
    pub frames_since_step: u32,
}

impl Registers {
    fn at_reset(chip: Chip) -> Self {
        let chip = chip.datasheet();
        let (pump, contrast) = (chip.pump == Pump::Converter, chip.contrast_at_reset);
        Self { pump, contrast, rows: 64, com_pins: 0x12, scroll_area: (0, 64), ..Self::default() }
    }
}

pub struct Controller {
    pub glass: Glass,
    /// By page and segment.
    pub ram: [[u8; 132]; 8],
    pub registers: Registers,
    pub addressing: Addressing,
    /// A command that still waits for arguments.
    pub pending: Vec<u8>,
    pub violations: Vec<Violation>,
    pub excused: bool,
    /// Whether `pending` was there when the driver was last excused.
    pub pending_is_stale: bool,
}

impl Controller {
    pub fn new(glass: Glass, random: &mut Rng) -> Self {
        let mut ram = [[0; 132]; 8];
        random.fill(ram.as_flattened_mut());
        Self {
            glass,
            ram,
            registers: Registers::at_reset(glass.chip),
            addressing: Addressing::new(glass.chip.datasheet().columns),
            pending: Vec::new(),
            violations: Vec::new(),
            excused: false,
            pending_is_stale: false,
        }
    }

    pub fn reset(&mut self) {
        self.registers = Registers::at_reset(self.glass.chip);
        self.addressing = Addressing::new(self.glass.chip.datasheet().columns);
        self.pending.clear();
        self.pending_is_stale = false;
    }

    pub fn excuse(&mut self) {
        self.excused = true;
        self.pending_is_stale = !self.pending.is_empty();
    }

    pub fn breach(&mut self, rule: Rule, detail: impl Into<String>) {
        let violation = Violation::new(rule, detail);
        if !self.excused && self.violations.last() != Some(&violation) {
            self.violations.push(violation);
        }
    }

    pub fn warn(&mut self, warning: Option<&str>) {
        if let Some(warning) = warning {
            self.breach(Rule::UnsafeAddressing, warning);
        }
    }

    pub fn data(&mut self, byte: u8) {
        if self.registers.locked {
            return;
        }
        if let Some(command) = self.pending.first() {
            self.breach(
                Rule::InvalidArgument,
                format!("data where command {command:02x} wants an argument"),
            );
        }
        if self.registers.scrolling {
            self.breach(Rule::WrittenWhileScrolling, "send 2e first");
        }
        let (column, page, warning) = self.addressing.advance();
        self.warn(warning);
        let segment = if self.registers.remap {
            self.glass.chip.datasheet().columns - 1 - column
        } else {
            column
        };
        self.ram[page][segment] = byte;
    }

    pub fn run_frames(&mut self, frames: u32) {
        if self.registers.scrolling {
            let (scroll, waited) =
                (self.registers.scroll, self.registers.frames_since_step + frames);
            let period = scroll.frames_per_step.max(1);
            self.registers.frames_since_step = waited % period;
            for _ in 0..waited / period {
                self.scroll_step(scroll);
            }
        }
    }

    /// Scrolling moves the RAM itself, also where there is no glass.
    pub fn scroll_step(&mut self, scroll: Scroll) {
        let end = self.glass.chip.datasheet().columns - 1;
        let (first, last) = scroll.columns;
        let segments = if self.registers.remap { end - last..=end - first } else { first..=last };
        for page in scroll.pages.0..=scroll.pages.1 {
            let row = &mut self.ram[page][segments.clone()];
            if scroll.rightward == self.registers.remap {
                row.rotate_left(scroll.columns_per_step)
            } else {
                row.rotate_right(scroll.columns_per_step)
            }
        }
        self.registers.scrolled_rows += scroll.rows_per_step;
    }

    pub fn is_lit(&self) -> bool {
        let registers = &self.registers;
        registers.on
            && (registers.pump || self.glass.external_supply)
            && (registers.internal_reference || !self.glass.needs_internal_reference)
    }

    pub fn picture(&self) -> Picture {
        let (glass, registers) = (self.glass, &self.registers);
        let mut ram_row_at_pad = [None; 64];
        for scan_row in (0..registers.rows).filter(|_| self.is_lit()) {
            let com = if registers.scan_down {
                registers.rows - 1 - scan_row + registers.offset
            } else {
                scan_row + 64 - registers.offset
            };
            let (alternating, swapped) =
                (registers.com_pins & 0x10 != 0, registers.com_pins & 0x20 != 0);
            ram_row_at_pad[pad(com, alternating, swapped)] = Some(self.ram_row(scan_row));
        }
        Picture::from_fn(glass.width, glass.height, |x, y| {
            let com = glass.first_com + glass.height - 1 - y;
            let row = ram_row_at_pad[pad(com, glass.interleaved, glass.sides_swapped)];
            row.zip(glass.segment(x)).is_some_and(|(row, segment)| {
                let byte = self.ram[row / 8][segment];
                registers.all_lit || (byte >> (row % 8) & 1 == 1) != registers.inverse
            })
        })
    }

    fn ram_row(&self, scan_row: usize) -> usize {
        let registers = &self.registers;
        let mut row = if registers.zoom { scan_row / 2 } else { scan_row };
        let (fixed, moving) = registers.scroll_area;
        if (fixed..fixed + moving).contains(&row) {
            row = fixed + (row - fixed + registers.scrolled_rows) % moving;
        }
        (row + registers.start_line) % 64
    }

    pub fn corrupt(&mut self, random: &mut Rng) {
        for _ in 0..random.usize(32..256) {
            self.ram[random.usize(..8)][random.usize(..132)] ^= random.u8(1..);
        }
    }

    pub fn scramble(&mut self, random: &mut Rng) {
        self.excuse();
        self.pending.clear();
        self.corrupt(random);
        let mut any = |range: std::ops::RangeInclusive<u8>| random.u8(range);
        #[rustfmt::skip]
        let mut bytes = vec![
            0xA8, any(0x0F..=0x3F), 0xD3, any(0..=63), 0xDA, any(0..=3) << 4 | 2, 0x81, any(0..=255),
            any(0x40..=0x7F), any(0xA0..=0xA1), any(0xA4..=0xA5), any(0xA6..=0xA7), any(0xAE..=0xAF),
            0xC0 | any(0..=1) << 3, any(0xB0..=0xB7), any(0x00..=0x17),
        ];
        let chip = self.glass.chip.datasheet();
        let columns = [any(0..=63), any(64..=127)];
        let pages = [any(0..=3), any(4..=7)];
        #[rustfmt::skip]
        let if_it_has_them: [&[u8]; _] = [
            &[0x20, any(0..=2)], &[0x21, columns[0], columns[1]], &[0x22, pages[0], pages[1]],
            &[0x8D, 0x10 | any(0..=1) << 2], &[0xAD, any(0..=1) << 4],
            &[0x29, any(0..=1), 0, 5, 7, any(0..=3), 0, 127], &[any(0x2E..=0x2F)],
            &[0xFD, 0x12 | any(0..=1) << 2],
        ];
        for command in if_it_has_them {
            bytes.extend(chip.arguments(command[0]).map_or(&[][..], |count| &command[..=count]));
        }
        let takes_arguments =
            chip.own_commands().filter(|&(_, count)| count > 0).map(|(code, _)| code);
        bytes.extend(
            random
                .choice(takes_arguments.chain([0xE3, 0x81, 0xA8, 0xD3, 0xDA]).collect::<Vec<_>>()),
        );
        for byte in bytes {
            self.command(byte);
            self.excuse();
        }
    }
}

/// The chip's output pad for a COM line.
fn pad(com: usize, alternating: bool, swapped: bool) -> usize {
    let com = com % 64;
    (if alternating { com / 2 + 32 * (com % 2) } else { com }) ^ (32 * usize::from(swapped))
}
