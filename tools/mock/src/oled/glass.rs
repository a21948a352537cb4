//! How a piece of glass is bonded to its controller.

use super::{Chip, chip::Pump};

/// A piece of glass on a controller. Start from [`find`](Self::find), and change what differs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glass {
    /// The controller.
    pub chip: Chip,
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    /// The RAM column at the viewer's left edge, when the picture is the right way round.
    pub first_column: usize,
    /// The COM line of the bottom row. A driver makes up for it with command D3.
    pub first_com: usize,
    /// Whether neighbouring rows are bonded to opposite sides of the chip.
    pub interleaved: bool,
    /// Whether the two sides are exchanged.
    pub sides_swapped: bool,
    /// Whether the picture is the right way round under command A0, rather than A1.
    pub mirrored: bool,
    /// Whether the module has a high voltage of its own, so that the chip's pump must stay off.
    pub external_supply: bool,
    /// Too dim to see on the external current reference, whose resistor the module lacks.
    pub needs_internal_reference: bool,
}

impl Glass {
    /// The usual module with this chip and size, if the size is in multiples of 8 from 32x16 to 128x64.
    pub fn find(chip: Chip, width: usize, height: usize) -> Option<Self> {
        if !matches!((width, height, width % 8, height % 8), (32..=128, 16..=64, 0, 0)) {
            return None;
        }
        let datasheet = chip.datasheet();
        let (first_column, first_com, interleaved) = match (chip, width, height) {
            (Chip::Ssd1306, 96, 16) => (0, 0, false),
            (Chip::Sh1106, 72, 40) => (30, 12, true),
            (Chip::Sh1106, 64, 32) => (32, 0, true),
            (Chip::Ssd1305, 128, 32 | 64) => (4, 0, true),
            _ => ((datasheet.columns - width) / 2, 0, width < 96 || height > 32),
        };
        Some(Self {
            chip,
            width,
            height,
            first_column,
            first_com,
            interleaved,
            sides_swapped: false,
            mirrored: false,
            external_supply: datasheet.pump == Pump::None,
            needs_internal_reference: (chip, width, height) == (Chip::Ssd1306, 72, 40),
        })
    }

    /// The same, bonded to suit this argument of command DA.
    pub fn with_com_pins(self, argument: u8) -> Self {
        Self { interleaved: argument & 0x10 != 0, sides_swapped: argument & 0x20 != 0, ..self }
    }

    /// Whether all of it lies on the chip's columns.
    pub fn fits_the_chip(&self) -> bool {
        self.first_column + self.width <= self.chip.datasheet().columns
    }

    /// The rating of its SPI clock.
    pub fn max_spi_hz(&self) -> u32 {
        self.chip.datasheet().max_spi_hz
    }

    /// The segment driver under column `x` of the glass.
    pub(super) fn segment(&self, x: usize) -> Option<usize> {
        let column = self.first_column + x;
        let from_the_other_end = self.chip.datasheet().columns.checked_sub(column + 1)?;
        Some(if self.mirrored { column } else { from_the_other_end })
    }
}
