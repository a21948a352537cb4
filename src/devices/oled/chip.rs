//! The controllers, each as a description. Other code asks what a chip can do, never which it is.

use core::fmt;

use super::command::*;

/// A controller chip.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chip {
    /// 128 columns of RAM, address windows, hardware scrolling and a charge pump.
    Ssd1306,
    /// 132 columns of RAM, page addressing only.
    Sh1106,
    /// 132 columns of RAM, an external supply, and no 3-wire SPI. It is on 2.23 inch modules.
    Ssd1305,
    /// Like the SSD1306, with an external supply. It is on 1.54 and 2.42 inch modules.
    Ssd1309,
    /// The SSD1306's successor, which many newer 0.96 inch modules have.
    Ssd1315,
}

/// What a chip has, and how it is told things.
pub(crate) struct Description {
    name: &'static str,
    pub ram_columns: u8,
    /// Horizontal addressing, with a window of columns and pages.
    pub has_windows: bool,
    has_3_wire_spi: bool,
    max_spi_hz: u32,
    /// Command AD chooses the current reference.
    pub has_internal_reference: bool,
    /// Command DA can exchange the two halves of the COM pins.
    pub swaps_com_halves: bool,
    /// The bits of command DB's argument.
    pub vcomh_bits: u8,
    /// The most arguments that any of its commands takes.
    pub most_arguments: usize,
    /// The arguments of commands 26 and 27 that move all of RAM, a column every five or six frames.
    pub scroll_arguments: Option<&'static [u8]>,
    /// What makes a chip that may be locked listen.
    pub unlock: &'static [u8],
    /// The part of set-up that is the same for all glass.
    pub set_up: &'static [u8],
    pub internal_supply: Option<Switch>,
    pub external_supply: Switch,
    /// What suits most glass: contrast, pre-charge and VCOMH.
    pub usual_drive: [u8; 3],
}

/// The commands that choose a supply.
#[derive(Clone, Copy)]
pub(crate) struct Switch {
    pub commands: &'static [u8],
    pub only_while_off: bool,
    /// The chip comes out of a brown-out like this.
    pub is_default: bool,
}

impl Switch {
    const fn at_any_time(commands: &'static [u8]) -> Self {
        Self { commands, only_while_off: false, is_default: false }
    }
}

const SSD1306: Description = Description {
    name: "ssd1306",
    ram_columns: 128,
    has_windows: true,
    has_3_wire_spi: true,
    max_spi_hz: 10_000_000,
    has_internal_reference: true,
    swaps_com_halves: true,
    vcomh_bits: 0x70,
    most_arguments: 6,
    // A dummy, the first page, the interval, the last page, and two more dummies.
    scroll_arguments: Some(&[0, 0, 0, 7, 0, 0xFF]),
    unlock: &[],
    set_up: &[SCROLL_STOP, CLOCK, 0x80],
    internal_supply: Some(Switch::at_any_time(&[CHARGE_PUMP, PUMP_ON])),
    external_supply: Switch::at_any_time(&[CHARGE_PUMP, PUMP_OFF]),
    usual_drive: [0xCF, 0xF1, 0x40],
};

const SSD1315: Description = Description {
    name: "ssd1315",
    vcomh_bits: 0x30,
    most_arguments: 7,
    // The last two are the first and last column.
    scroll_arguments: Some(&[0, 0, 0, 7, 0, 127]),
    set_up: &[SCROLL_STOP, CLOCK, 0x90, FADE, 0, ZOOM, 0],
    usual_drive: [0x7F, 0x22, 0x30],
    ..SSD1306
};

const SSD1309: Description = Description {
    name: "ssd1309",
    has_internal_reference: false,
    vcomh_bits: 0x3C,
    most_arguments: 7,
    // Another dummy comes before the first and last column.
    scroll_arguments: Some(&[0, 0, 0, 7, 0, 0, 127]),
    unlock: &[COMMAND_LOCK, UNLOCKED],
    set_up: &[SCROLL_STOP, CLOCK, 0xA0],
    internal_supply: None,
    external_supply: Switch::at_any_time(&[]),
    usual_drive: [0x6F, 0xD3, 0x34],
    ..SSD1306
};

#[rustfmt::skip]
const SSD1305: Description = Description {
    name: "ssd1305",
    ram_columns: 132,
    has_3_wire_spi: false,
    max_spi_hz: 4_000_000,
    most_arguments: 5,
    // The step in columns, the first page, the interval and the last page.
    scroll_arguments: Some(&[1, 0, 0, 7]),
    unlock: &[],
    set_up: &[
        SCROLL_STOP, CLOCK, 0x80,
        COLOUR_AND_POWER, MONOCHROME_LOW_POWER,
        PULSE_WIDTHS, 0x3F, 0x3F, 0x3F, 0x3F,
    ],
    external_supply: Switch::at_any_time(&[MASTER_CONFIGURATION, EXTERNAL_VCC]),
    usual_drive: [0x80, 0xD2, 0x34],
    ..SSD1309
};

const SH1106: Description = Description {
    name: "sh1106",
    ram_columns: 132,
    has_windows: false,
    has_3_wire_spi: true,
    max_spi_hz: 4_000_000,
    has_internal_reference: false,
    swaps_com_halves: false,
    vcomh_bits: 0xFF,
    most_arguments: 1,
    scroll_arguments: None,
    unlock: &[],
    set_up: &[PUMP_VOLTAGE_8V0, CLOCK, 0x50],
    internal_supply: Some(Switch {
        commands: &[DC_DC, CONVERTER_ON],
        only_while_off: true,
        is_default: true,
    }),
    external_supply: Switch {
        commands: &[DC_DC, CONVERTER_OFF],
        only_while_off: true,
        is_default: false,
    },
    usual_drive: [0x80, 0x22, 0x35],
};

impl Chip {
    /// Every chip.
    pub const ALL: &[Self] =
        &[Self::Ssd1306, Self::Sh1106, Self::Ssd1305, Self::Ssd1309, Self::Ssd1315];

    pub(crate) const fn description(self) -> &'static Description {
        match self {
            Self::Ssd1306 => &SSD1306,
            Self::Sh1106 => &SH1106,
            Self::Ssd1305 => &SSD1305,
            Self::Ssd1309 => &SSD1309,
            Self::Ssd1315 => &SSD1315,
        }
    }

    /// Its name, in lower case.
    pub const fn name(self) -> &'static str {
        self.description().name
    }

    /// The fastest SPI clock that the chip is rated for.
    pub const fn max_spi_hz(self) -> u32 {
        self.description().max_spi_hz
    }

    /// Whether it can be strapped for SPI with no D/C line.
    pub const fn has_3_wire_spi(self) -> bool {
        self.description().has_3_wire_spi
    }

    /// Whether it can move the picture sideways by itself.
    pub const fn can_scroll(self) -> bool {
        self.description().scroll_arguments.is_some()
    }

    /// The width of its RAM, in which the glass has to lie.
    pub const fn ram_columns(self) -> u32 {
        self.description().ram_columns as u32
    }
}

impl fmt::Display for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
