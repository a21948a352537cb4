//! Command bytes. Arguments follow their command, and are sent as commands too.

pub const LOW_COLUMN: u8 = 0x00;
pub const HIGH_COLUMN: u8 = 0x10;
pub const ADDRESSING_MODE: u8 = 0x20;
pub const COLUMN_WINDOW: u8 = 0x21;
pub const PAGE_WINDOW: u8 = 0x22;
pub const SCROLL_RIGHT: u8 = 0x26;
pub const SCROLL_LEFT: u8 = 0x27;
pub const SCROLL_STOP: u8 = 0x2E;
pub const SCROLL_START: u8 = 0x2F;
pub const PUMP_VOLTAGE_8V0: u8 = 0x32;
pub const START_LINE: u8 = 0x40;
pub const CONTRAST: u8 = 0x81;
pub const CHARGE_PUMP: u8 = 0x8D;
pub const SEGMENTS_REMAPPED: u8 = 0xA1;
pub const SHOW_RAM: u8 = 0xA4;
pub const NORMAL: u8 = 0xA6;
pub const INVERSE: u8 = 0xA7;
pub const MULTIPLEX_RATIO: u8 = 0xA8;
/// The same byte is the SSD1306's current reference and the SH1106's converter switch.
pub const CURRENT_REFERENCE: u8 = 0xAD;
pub const DC_DC: u8 = 0xAD;
pub const DISPLAY_OFF: u8 = 0xAE;
pub const DISPLAY_ON: u8 = 0xAF;
pub const PAGE: u8 = 0xB0;
pub const SCAN_DOWNWARD: u8 = 0xC8;
pub const DISPLAY_OFFSET: u8 = 0xD3;
pub const CLOCK: u8 = 0xD5;
pub const PRECHARGE: u8 = 0xD9;
pub const COM_PINS: u8 = 0xDA;
pub const VCOMH: u8 = 0xDB;
pub const NOP: u8 = 0xE3;

/// Arguments of [`ADDRESSING_MODE`].
pub const HORIZONTAL_MODE: u8 = 0;
pub const PAGE_MODE: u8 = 2;
/// Argument of [`CHARGE_PUMP`].
pub const PUMP_ON: u8 = 0x14;
/// Argument of [`DC_DC`].
pub const CONVERTER_ON: u8 = 0x8B;
/// Argument of [`CURRENT_REFERENCE`].
pub const INTERNAL_REFERENCE: u8 = 0x30;
/// Scroll interval code: a column every five frames.
pub const EVERY_5_FRAMES: u8 = 0;
/// The most arguments that any command takes.
pub const MOST_ARGUMENTS: usize = 6;
