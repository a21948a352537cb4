//! The table of panels: each is a controller, a size and the values that its glass needs.

use core::fmt;

use super::command::*;

/// A controller chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chip {
    /// 128 columns of RAM, address windows and hardware scrolling.
    Ssd1306,
    /// 132 columns of RAM, page addressing only.
    Sh1106,
}

impl Chip {
    /// The fastest SPI clock that the chip is rated for.
    pub const fn max_spi_hz(self) -> u32 {
        match self {
            Self::Ssd1306 => 10_000_000,
            Self::Sh1106 => 4_000_000,
        }
    }
}

impl fmt::Display for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Ssd1306 => "ssd1306",
            Self::Sh1106 => "sh1106",
        })
    }
}

/// A piece of glass on a controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Panel {
    pub(crate) chip: Chip,
    pub(crate) width: u8,
    pub(crate) height: u8,
    /// The RAM column at the left edge. Rotation is done in software, so one offset is enough.
    pub(crate) first_column: u8,
    pub(crate) contrast: u8,
    com_pins: u8,
    precharge: u8,
    vcomh: u8,
    extras: &'static [u8],
}

#[rustfmt::skip]
impl Panel {
    /// The common 0.96 inch module.
    pub const SSD1306_128X64: Self = Self { chip: Chip::Ssd1306, width: 128, height: 64, first_column: 0,  contrast: 0xCF, com_pins: 0x12, precharge: 0xF1, vcomh: 0x40, extras: &[] };
    /// The 0.91 inch module, also on the Waveshare Fan HAT.
    pub const SSD1306_128X32: Self = Self { chip: Chip::Ssd1306, width: 128, height: 32, first_column: 0,  contrast: 0x8F, com_pins: 0x02, precharge: 0xF1, vcomh: 0x40, extras: &[] };
    /// The 0.69 inch module.
    pub const SSD1306_96X16: Self  = Self { chip: Chip::Ssd1306, width: 96,  height: 16, first_column: 0,  contrast: 0xAF, com_pins: 0x02, precharge: 0xF1, vcomh: 0x20, extras: &[] };
    /// The 0.42 inch module.
    pub const SSD1306_72X40: Self  = Self { chip: Chip::Ssd1306, width: 72,  height: 40, first_column: 28, contrast: 0xAF, com_pins: 0x12, precharge: 0x22, vcomh: 0x20, extras: &[CURRENT_REFERENCE, INTERNAL_REFERENCE] };
    /// The 0.66 inch micro OLED.
    pub const SSD1306_64X48: Self  = Self { chip: Chip::Ssd1306, width: 64,  height: 48, first_column: 32, contrast: 0xCF, com_pins: 0x12, precharge: 0x22, vcomh: 0x00, extras: &[] };
    /// The 0.49 inch module.
    pub const SSD1306_64X32: Self  = Self { chip: Chip::Ssd1306, width: 64,  height: 32, first_column: 32, contrast: 0xCF, com_pins: 0x12, precharge: 0x22, vcomh: 0x00, extras: &[] };
    /// The common 1.3 inch module.
    pub const SH1106_128X64: Self  = Self { chip: Chip::Sh1106,  width: 128, height: 64, first_column: 2,  contrast: 0x80, com_pins: 0x12, precharge: 0x22, vcomh: 0x35, extras: &[] };
}

impl Panel {
    /// Every panel in the table.
    pub const ALL: &[Self] = &[
        Self::SSD1306_64X48,
        Self::SSD1306_128X64,
        Self::SSD1306_128X32,
        Self::SSD1306_96X16,
        Self::SSD1306_72X40,
        Self::SSD1306_64X32,
        Self::SH1106_128X64,
    ];

    /// The panel with this chip and size, if the table has it.
    pub fn find(chip: Chip, width: u32, height: u32) -> Option<Self> {
        Self::ALL.iter().copied().find(|p| (p.chip, p.width(), p.height()) == (chip, width, height))
    }

    /// The controller.
    pub const fn chip(&self) -> Chip {
        self.chip
    }

    /// The width in pixels, unrotated.
    pub const fn width(&self) -> u32 {
        self.width as u32
    }

    /// The height in pixels, unrotated.
    pub const fn height(&self) -> u32 {
        self.height as u32
    }

    /// The commands that fit the controller to this glass. They leave nothing to reset values,
    /// and change nothing on a panel that is already set up.
    pub(crate) fn set_up(&self) -> impl Iterator<Item = u8> {
        let supply: &[u8] = match self.chip {
            Chip::Ssd1306 => &[SCROLL_STOP, CHARGE_PUMP, PUMP_ON, CLOCK, 0x80],
            Chip::Sh1106 => &[DC_DC, CONVERTER_ON, PUMP_VOLTAGE_8V0, CLOCK, 0x50],
        };
        #[rustfmt::skip]
        let glass = [
            MULTIPLEX_RATIO, self.height - 1,
            DISPLAY_OFFSET, 0,
            COM_PINS, self.com_pins,
            PRECHARGE, self.precharge,
            VCOMH, self.vcomh,
            SEGMENTS_REMAPPED, SCAN_DOWNWARD, SHOW_RAM,
        ];
        supply.iter().chain(self.extras).copied().chain(glass)
    }
}
