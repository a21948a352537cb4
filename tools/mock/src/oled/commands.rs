//! What each command does, and which arguments it may have.

use super::{
    addressing::Mode,
    chip::{Pump, ScrollForm},
    controller::{Controller, Scroll},
};
use crate::Rule;

const COMMAND_LOCK: u8 = 0xFD;

impl Controller {
    pub fn command(&mut self, byte: u8) {
        if self.registers.locked && self.pending.is_empty() && byte != COMMAND_LOCK {
            return;
        }
        self.pending.push(byte);
        match self.glass.chip.datasheet().arguments(self.pending[0]) {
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
                let chip = self.glass.chip;
                self.breach(Rule::InvalidCommand, format!("the {chip} has no command {byte:02x}"));
            }
        }
    }

    fn is_valid(&self, command: &[u8]) -> bool {
        let registers = &self.registers;
        let chip = self.glass.chip.datasheet();
        match *command {
            [high @ 0x10..=0x1F] => usize::from(high & 0xF) * 16 < chip.columns,
            [0x20, mode] => mode < 3,
            [0x21, first, last] => first <= last && usize::from(last) < chip.columns,
            [0x22, first, last] => first <= last && last < 8,
            [0x26..=0x2D, ..] => self.scroll_of(command).is_some(),
            [0x8D, argument] => {
                matches!(chip.pump, Pump::Switched(valid) if valid.contains(&argument))
            }
            [0xA3, fixed, moving] => usize::from(fixed) + usize::from(moving) <= registers.rows,
            [0xA8, ratio] => (chip.fewest_rows - 1..64).contains(&ratio),
            [0xAD, state] if chip.pump == Pump::Converter => matches!(state, 0x8A | 0x8B),
            [0xAD, reference] if chip.has_reference_switch => reference & !0x30 == 0,
            [0xAD, configuration] => configuration == 0x8E,
            [0xD3, rows] => rows < 64,
            [0xD6, zoom] => zoom < 2,
            [0xD8, modes] => matches!(modes, 0x00 | 0x05 | 0x30 | 0x35),
            [0xD9, phases] => phases & 0xF != 0 && phases >> 4 != 0,
            [0xDA, pins] => pins & !chip.com_bits == 0 && pins & 2 != 0,
            [0xDB, level] => level & !chip.vcomh_bits == 0,
            [COMMAND_LOCK, state] => matches!(state, 0x12 | 0x16),
            _ => true,
        }
    }

    /// What a scroll command asks for, if its arguments are right for this chip.
    fn scroll_of(&self, command: &[u8]) -> Option<Scroll> {
        let chip = self.glass.chip.datasheet();
        let &[code, lead, first_page, interval, last_page, ref rest @ ..] = command else {
            return None;
        };
        let is_diagonal = matches!(code, 0x29 | 0x2A);
        let is_one_step = code >= 0x2C;
        let (rows, rest) = match rest {
            [rows, rest @ ..] if is_diagonal => (usize::from(*rows), rest),
            _ => (0, rest),
        };
        let all_columns = (0, chip.columns - 1);
        let (step, (first_column, last_column)) = match (chip.scroll_form, lead, rest) {
            (ScrollForm::WithStep, 0..=4, []) => (lead, all_columns),
            (ScrollForm::Dummies, 0, [] | [0, 0xFF]) => (1, all_columns),
            (ScrollForm::WithColumns, 0..=1, [first, last] | [0, first, last])
                if is_diagonal || lead == 0 =>
            {
                (if is_diagonal { lead } else { 1 }, (usize::from(*first), usize::from(*last)))
            }
            (ScrollForm::Dummies, 0, _) if is_one_step => (1, all_columns),
            _ => return None,
        };
        let scroll = Scroll {
            rightward: matches!(code, 0x26 | 0x29 | 0x2C),
            pages: (first_page.into(), last_page.into()),
            columns: (first_column, last_column),
            frames_per_step: *chip.frames_per_step.get(usize::from(interval))?,
            columns_per_step: step.into(),
            rows_per_step: rows,
        };
        let is_valid = first_page <= last_page
            && last_page < 8
            && first_column <= last_column
            && last_column < chip.columns
            && scroll.frames_per_step > 0
            && rows < self.registers.scroll_area.1.max(1);
        is_valid.then_some(scroll)
    }

    /// Acts on the bits that the chip looks at, even when others are wrong.
    fn execute(&mut self, command: &[u8]) {
        let (registers, addressing) = (&mut self.registers, &mut self.addressing);
        let chip = self.glass.chip.datasheet();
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
            [0x26..=0x2D, ..] => self.set_up_scroll(command),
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
            [0x8D, pump] => {
                registers.pump = pump & 4 != 0;
                if registers.pump {
                    self.check_supply();
                }
            }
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
            [0xAD, state @ (0x8A | 0x8B)] if chip.pump == Pump::Converter => {
                registers.pump = state == 0x8B;
                if registers.on {
                    self.breach(
                        Rule::InvalidCommand,
                        "ad, the converter's switch, while the display is on",
                    );
                }
            }
            [0xAD, reference] if chip.has_reference_switch => {
                registers.internal_reference = reference & 0x10 != 0
            }
            [0xAE] => registers.on = false,
            [0xAC | 0xAF] => {
                registers.on = true;
                self.check_supply();
            }
            [COMMAND_LOCK, state] => registers.locked = state & 4 != 0,
            [code @ (0xC0 | 0xC8)] => registers.scan_down = code == 0xC8,
            [0xD3, offset] => registers.offset = usize::from(offset & 63),
            [0xD6, zoom @ 0..2] => registers.zoom = zoom == 1,
            [0xDA, pins] => registers.com_pins = pins,
            // NOP, fade, and the analogue settings, which a 1-bit picture cannot show.
            _ => {}
        }
        self.warn(warning);
    }

    fn check_supply(&mut self) {
        match (self.registers.on, self.registers.pump, self.glass.external_supply) {
            (true, false, false) => {
                self.breach(Rule::NoChargePump, "af came before the pump was switched on")
            }
            (true, true, true) => {
                self.breach(Rule::PumpWithExternalSupply, "the module has a supply of its own")
            }
            _ => {}
        }
    }

    fn set_up_scroll(&mut self, command: &[u8]) {
        let code = command[0];
        if self.registers.scrolling {
            self.breach(Rule::InvalidCommand, format!("{code:02x} while scrolling; send 2e first"));
        }
        let Some(scroll) = self.scroll_of(command) else { return };
        if code >= 0x2C { self.scroll_step(scroll) } else { self.registers.scroll = scroll }
    }
}
