//! Command bytes. Arguments follow their command, and are sent as commands too.

pub const LOW_COLUMN: u8 = 0x00;
pub const HIGH_COLUMN: u8 = 0x10;
pub const ADDRESSING_MODE: u8 = 0x20;
pub const COLUMN_WINDOW: u8 = 0x21;
pub const PAGE_WINDOW: u8 = 0x22;
pub const FADE: u8 = 0x23;
pub const SCROLL_RIGHT: u8 = 0x26;
pub const SCROLL_LEFT: u8 = 0x27;
pub const SCROLL_STOP: u8 = 0x2E;
pub const SCROLL_START: u8 = 0x2F;
pub const PUMP_VOLTAGE_8V0: u8 = 0x32;
pub const START_LINE: u8 = 0x40;
pub const CONTRAST: u8 = 0x81;
pub const CHARGE_PUMP: u8 = 0x8D;
pub const PULSE_WIDTHS: u8 = 0x91;
pub const SEGMENTS_IN_ORDER: u8 = 0xA0;
pub const SEGMENTS_REMAPPED: u8 = 0xA1;
pub const SHOW_RAM: u8 = 0xA4;
pub const NORMAL: u8 = 0xA6;
pub const INVERSE: u8 = 0xA7;
pub const MULTIPLEX_RATIO: u8 = 0xA8;
/// The same byte is one thing on the SSD1306, another on the SH1106, and a third on the SSD1305.
pub const CURRENT_REFERENCE: u8 = 0xAD;
pub const DC_DC: u8 = 0xAD;
pub const MASTER_CONFIGURATION: u8 = 0xAD;
pub const DISPLAY_OFF: u8 = 0xAE;
pub const DISPLAY_ON: u8 = 0xAF;
pub const PAGE: u8 = 0xB0;
pub const SCAN_DOWNWARD: u8 = 0xC8;
pub const DISPLAY_OFFSET: u8 = 0xD3;
pub const CLOCK: u8 = 0xD5;
pub const ZOOM: u8 = 0xD6;
pub const COLOUR_AND_POWER: u8 = 0xD8;
pub const PRECHARGE: u8 = 0xD9;
pub const COM_PINS: u8 = 0xDA;
pub const VCOMH: u8 = 0xDB;
pub const NOP: u8 = 0xE3;
pub const COMMAND_LOCK: u8 = 0xFD;

/// Arguments of [`ADDRESSING_MODE`].
pub const HORIZONTAL_MODE: u8 = 0;
pub const PAGE_MODE: u8 = 2;
/// Arguments of [`CHARGE_PUMP`].
pub const PUMP_ON: u8 = 0x14;
pub const PUMP_OFF: u8 = 0x10;
/// Arguments of [`DC_DC`].
pub const CONVERTER_ON: u8 = 0x8B;
pub const CONVERTER_OFF: u8 = 0x8A;
/// Arguments of [`CURRENT_REFERENCE`].
pub const INTERNAL_19_UA: u8 = 0x10;
pub const INTERNAL_30_UA: u8 = 0x30;
/// Argument of [`MASTER_CONFIGURATION`].
pub const EXTERNAL_VCC: u8 = 0x8E;
/// Argument of [`COLOUR_AND_POWER`].
pub const MONOCHROME_LOW_POWER: u8 = 0x05;
/// Argument of [`COMMAND_LOCK`].
pub const UNLOCKED: u8 = 0x12;

/// The commands of one write. The longest is a set-up.
#[derive(Default)]
pub struct Commands(heapless::Vec<u8, 39, u8>);

impl Commands {
    #[inline(never)]
    pub fn add(&mut self, bytes: &[u8]) {
        for &byte in bytes {
            let result = self.0.push(byte);
            debug_assert!(result.is_ok());
        }
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}

impl core::ops::Deref for Commands {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.0
    }
}
