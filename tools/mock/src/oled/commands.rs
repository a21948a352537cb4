//! The command sets of the SSD1306 and the SH1106.

use super::{
    Chip::{self, *},
    addressing::Mode,
    controller::{Controller, Scroll},
};
use crate::Rule;

const FRAMES_PER_STEP: [u32; 8] = [5, 64, 128, 256, 3, 4, 25, 2];

/// How many arguments a command takes, if the chip has it.
fn arguments(chip: Chip, command: u8) -> Option<usize> {
    Some(match (chip, command) {
        (_, 0x00..=0x1F | 0x40..=0x7F | 0xB0..=0xB7 | 0xC0 | 0xC8 | 0xE3) => 0,
        (_, 0xA0 | 0xA1 | 0xA4..=0xA7 | 0xAE | 0xAF) => 0,
        (_, 0x81 | 0xA8 | 0xAD | 0xD3 | 0xD5 | 0xD9..=0xDB) => 1,
        (Sh1106, 0x30..=0x33) | (Ssd1306, 0x2E | 0x2F) => 0,
        (Ssd1306, 0x20 | 0x23 | 0x8D | 0xD6) => 1,
        (Ssd1306, 0x21 | 0x22 | 0xA3) => 2,
        (Ssd1306, 0x29 | 0x2A) => 5,
        (Ssd1306, 0x26 | 0x27 | 0x2C | 0x2D) => 6,
        _ => return None,
    })
}

impl Controller {
    pub fn command(&mut self, byte: u8) {
        self.pending.push(byte);
        match arguments(self.glass.chip, self.pending[0]) {
            Some(count) if self.pending.len() <= count => {}
            Some(_) => {
                let command = std::mem::take(&mut self.pending);
                if !self.is_valid(&command) {
                    self.breach(Rule::InvalidArgument, format!("{command:02x?}"));
                }
                self.execute(&command);
                self.pending_is_stale = false;
            }
            None => {
                self.pending.clear();
                let chip = format!("{:?}", self.glass.chip).to_uppercase();
                self.breach(Rule::InvalidCommand, format!("the {chip} has no command {byte:02x}"));
            }
        }
    }

    fn is_valid(&self, command: &[u8]) -> bool {
        let registers = &self.registers;
        let pages = |first: u8, last: u8| first <= last && last < 8;
        match (self.glass.chip, command) {
            (Ssd1306, &[0x18..=0x1F]) | (Sh1106, &[0x19..=0x1F]) => false,
            (_, &[0x20, mode]) => mode < 3,
            (_, &[0x21, first, last]) => first <= last && last < 128,
            (_, &[0x22, first, last]) => pages(first, last),
            (
                _,
                &[0x26 | 0x27, 0, first, 0..8, last, 0, 0xFF]
                | &[0x2C | 0x2D, 0, first, _, last, _, _],
            ) => pages(first, last),
            (_, &[0x29 | 0x2A, 0, first, 0..8, last, rows]) => {
                pages(first, last) && usize::from(rows) < registers.scroll_area.1.max(1)
            }
            (_, &[0x26..=0x2D, ..]) => false,
            (_, &[0x8D, pump]) => matches!(pump, 0x10 | 0x14),
            (_, &[0xA3, fixed, moving]) => {
                usize::from(fixed) + usize::from(moving) <= registers.rows
            }
            (Ssd1306, &[0xA8, ratio]) => (0x0F..=0x3F).contains(&ratio),
            (_, &[0xA8 | 0xD3, rows]) => rows < 64,
            (Ssd1306, &[0xAD, reference]) => reference & !0x30 == 0,
            // The converter may only be switched while the display is off.
            (Sh1106, &[0xAD, state @ (0x8A | 0x8B)]) => {
                !registers.on || registers.pump == (state == 0x8B)
            }
            (Sh1106, &[0xAD, _]) => false,
            (_, &[0xD6, zoom]) => zoom < 2,
            (_, &[0xD9, phases]) => phases & 0xF != 0 && phases >> 4 != 0,
            (_, &[0xDA, pins]) => pins & !0x30 == 0x02,
            (Ssd1306, &[0xDB, level]) => level & !0x70 == 0,
            _ => true,
        }
    }

    /// Acts on the bits that the chip looks at, even when others are wrong.
    fn execute(&mut self, command: &[u8]) {
        let (registers, addressing) = (&mut self.registers, &mut self.addressing);
        let mut warning = None;
        match *command {
            [piece @ (0x00..=0x1F | 0xB0..=0xB7)] => warning = addressing.page_command(piece),
            [0x20, mode] => {
                let modes = [Mode::Horizontal, Mode::Vertical, Mode::Page];
                warning =
                    modes.get(usize::from(mode & 3)).and_then(|&mode| addressing.set_mode(mode));
            }
            [0x21, first, last] => warning = addressing.set_columns(first, last),
            [0x22, first, last] => warning = addressing.set_pages(first, last),
            [code @ 0x26..=0x2D, _, first, interval, last, rows, ..] => {
                self.set_up_scroll(code, first, interval, last, rows)
            }
            [0x2E] => registers.scrolling = false,
            [0x2F] => {
                registers.scrolling = true;
                // Even the briefest scroll leaves RAM displaced.
                self.scroll_step(self.registers.scroll);
            }
            [line @ 0x40..=0x7F] => {
                (registers.start_line, registers.scrolled_rows) = (usize::from(line & 63), 0)
            }
            [0x81, contrast] => registers.contrast = contrast,
            [0x8D, pump] => registers.pump = pump & 4 != 0,
            [code @ (0xA0 | 0xA1)] => registers.remap = code == 0xA1,
            [0xA3, fixed, moving] => {
                registers.scroll_area = (usize::from(fixed & 63), usize::from(moving & 127))
            }
            [code @ (0xA4 | 0xA5)] => registers.all_lit = code == 0xA5,
            [code @ (0xA6 | 0xA7)] => registers.inverse = code == 0xA7,
            [0xA8, ratio] => {
                registers.rows = usize::from(ratio & 63) + 1;
                // Every set-up has this command. One that was begun before the fault is no set-up.
                self.excused &= self.pending_is_stale;
            }
            [0xAD, state] if self.glass.chip == Sh1106 => registers.pump = state & 1 != 0,
            [0xAD, reference] => registers.internal_reference = reference & 0x10 != 0,
            [0xAE] => registers.on = false,
            [0xAF] => {
                registers.on = true;
                if !registers.pump {
                    self.breach(Rule::NoChargePump, "af came before 8d 14");
                }
            }
            [code @ (0xC0 | 0xC8)] => registers.scan_down = code == 0xC8,
            [0xD3, offset] => registers.offset = usize::from(offset & 63),
            [0xD6, zoom] => registers.zoom = zoom & 1 != 0,
            [0xDA, pins] => registers.com_pins = pins,
            // NOP, fade, and the analogue settings, which a 1-bit picture cannot show.
            _ => {}
        }
        self.warn(warning);
    }

    fn set_up_scroll(&mut self, code: u8, first: u8, interval: u8, last: u8, rows: u8) {
        if self.registers.scrolling {
            self.breach(Rule::InvalidCommand, format!("{code:02x} while scrolling; send 2e first"));
        }
        let scroll = Scroll {
            rightward: matches!(code, 0x26 | 0x29 | 0x2C),
            first_page: usize::from(first & 7),
            last_page: usize::from(last & 7),
            frames_per_step: FRAMES_PER_STEP[usize::from(interval & 7)],
            rows_per_step: if matches!(code, 0x29 | 0x2A) { usize::from(rows & 63) } else { 0 },
        };
        if code >= 0x2C { self.scroll_step(scroll) } else { self.registers.scroll = scroll }
    }
}
