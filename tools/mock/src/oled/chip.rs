//! What each controller's datasheet says.

use std::fmt;

/// A controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Chip {
    /// SSD1306
    #[default]
    Ssd1306,
    /// SH1106
    Sh1106,
    /// SSD1305
    Ssd1305,
    /// SSD1309
    Ssd1309,
    /// SSD1315
    Ssd1315,
}

/// What switches the glass's high voltage.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Pump {
    /// Nothing: it comes from outside.
    None,
    /// Command 8D, with these arguments. It is off from reset.
    Switched(&'static [u8]),
    /// Command AD, while the display is off. It is on from reset.
    Converter,
}

/// The arguments of the scroll commands, beside the first page, the interval and the last page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ScrollForm {
    /// Only fixed bytes.
    Dummies,
    /// They end in the first and last column.
    WithColumns,
    /// They begin with the step in columns.
    WithStep,
}

pub(super) struct Datasheet {
    pub columns: usize,
    pub max_spi_hz: u32,
    pub has_3_wire_spi: bool,
    pub pump: Pump,
    /// Command AD switches the internal current reference.
    pub has_reference_switch: bool,
    pub fewest_rows: u8,
    /// The bits that commands DA and DB may have set.
    pub com_bits: u8,
    pub vcomh_bits: u8,
    pub contrast_at_reset: u8,
    pub scroll_form: ScrollForm,
    /// For each interval code. 0 is invalid.
    pub frames_per_step: [u32; 8],
    /// Commands beyond those that every chip has, with their numbers of arguments.
    pub commands: &'static [&'static [(u8, usize)]],
}

/// Windows, and the rest of what every Solomon Systech chip has.
const SOLOMON: &[(u8, usize)] = &[(0x20, 1), (0x21, 2), (0x22, 2), (0x2E, 0), (0x2F, 0), (0xA3, 2)];
const PUMP_FADE_AND_ZOOM: &[(u8, usize)] = &[(0x8D, 1), (0xAD, 1), (0x23, 1), (0xD6, 1)];
const READ_MODIFY_WRITE: &[(u8, usize)] = &[(0xE0, 0), (0xEE, 0)];

const SSD1306: Datasheet = Datasheet {
    columns: 128,
    max_spi_hz: 10_000_000,
    has_3_wire_spi: true,
    pump: Pump::Switched(&[0x10, 0x14]),
    has_reference_switch: true,
    fewest_rows: 16,
    com_bits: 0x32,
    vcomh_bits: 0x70,
    contrast_at_reset: 0x7F,
    scroll_form: ScrollForm::Dummies,
    frames_per_step: [5, 64, 128, 256, 3, 4, 25, 2],
    commands: &[
        SOLOMON,
        PUMP_FADE_AND_ZOOM,
        &[(0x26, 6), (0x27, 6), (0x29, 5), (0x2A, 5), (0x2C, 6), (0x2D, 6)],
    ],
};

const SSD1315: Datasheet = Datasheet {
    pump: Pump::Switched(&[0x10, 0x14, 0x94, 0x95]),
    vcomh_bits: 0x30,
    scroll_form: ScrollForm::WithColumns,
    frames_per_step: [6, 32, 64, 128, 3, 4, 5, 2],
    commands: &[
        SOLOMON,
        PUMP_FADE_AND_ZOOM,
        &[(0x26, 6), (0x27, 6), (0x29, 7), (0x2A, 7), (0x2C, 6), (0x2D, 6)],
    ],
    ..SSD1306
};

const SSD1309: Datasheet = Datasheet {
    pump: Pump::None,
    has_reference_switch: false,
    vcomh_bits: 0x3C,
    scroll_form: ScrollForm::WithColumns,
    frames_per_step: [5, 64, 128, 256, 2, 3, 4, 1],
    commands: &[
        SOLOMON,
        &[(0x26, 7), (0x27, 7), (0x29, 7), (0x2A, 7), (0x2C, 7), (0x2D, 7)],
        &[(0xDC, 1), (0xFD, 1)],
    ],
    ..SSD1306
};

const SSD1305: Datasheet = Datasheet {
    columns: 132,
    max_spi_hz: 4_000_000,
    has_3_wire_spi: false,
    contrast_at_reset: 0x80,
    scroll_form: ScrollForm::WithStep,
    frames_per_step: [6, 32, 64, 128, 3, 4, 2, 0],
    commands: &[
        SOLOMON,
        READ_MODIFY_WRITE,
        &[(0x26, 4), (0x27, 4), (0x29, 5), (0x2A, 5), (0x82, 1), (0x91, 4), (0x92, 4), (0x93, 4)],
        &[(0xAA, 0), (0xAB, 3), (0xAC, 0), (0xAD, 1), (0xD8, 1)],
    ],
    ..SSD1309
};

const SH1106: Datasheet = Datasheet {
    columns: 132,
    max_spi_hz: 4_000_000,
    pump: Pump::Converter,
    has_reference_switch: false,
    fewest_rows: 1,
    com_bits: 0x12,
    vcomh_bits: 0xFF,
    contrast_at_reset: 0x80,
    commands: &[READ_MODIFY_WRITE, &[(0x30, 0), (0x31, 0), (0x32, 0), (0x33, 0), (0xAD, 1)]],
    ..SSD1306
};

impl Chip {
    /// Each chip under its name.
    pub const NAMES: [(&str, Self); 5] = [
        ("ssd1306", Self::Ssd1306),
        ("sh1106", Self::Sh1106),
        ("ssd1305", Self::Ssd1305),
        ("ssd1309", Self::Ssd1309),
        ("ssd1315", Self::Ssd1315),
    ];

    pub(super) fn datasheet(self) -> &'static Datasheet {
        match self {
            Self::Ssd1306 => &SSD1306,
            Self::Sh1106 => &SH1106,
            Self::Ssd1305 => &SSD1305,
            Self::Ssd1309 => &SSD1309,
            Self::Ssd1315 => &SSD1315,
        }
    }
}

impl Datasheet {
    /// How many arguments a command takes, if the chip has it.
    pub fn arguments(&self, command: u8) -> Option<usize> {
        match command {
            0x00..=0x1F | 0x40..=0x7F | 0xB0..=0xB7 | 0xC0 | 0xC8 | 0xE3 => Some(0),
            0xA0 | 0xA1 | 0xA4..=0xA7 | 0xAE | 0xAF => Some(0),
            0x81 | 0xA8 | 0xD3 | 0xD5 | 0xD9..=0xDB => Some(1),
            _ => self.own_commands().find(|&(code, _)| code == command).map(|(_, count)| count),
        }
    }

    pub fn own_commands(&self) -> impl Iterator<Item = (u8, usize)> {
        self.commands.iter().copied().flatten().copied()
    }
}

impl fmt::Display for Chip {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&format!("{self:?}").to_uppercase())
    }
}
