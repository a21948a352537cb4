//! How each piece of glass is bonded to its controller.

/// A controller.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Chip {
    /// SSD1306
    #[default]
    Ssd1306,
    /// SH1106
    Sh1106,
}

/// A piece of glass, and how it is bonded to its controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Glass {
    /// The controller.
    pub chip: Chip,
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    /// The segment driver at the viewer's right edge; they count up leftward.
    pub(super) first_segment: usize,
    /// Whether neighbouring rows are bonded to opposite sides of the chip.
    pub(super) interleaved: bool,
    /// Too dim to see on the external current reference, whose resistor the module lacks.
    pub(super) needs_internal_reference: bool,
}

impl Glass {
    /// The usual module with this chip and size.
    pub fn find(chip: Chip, width: usize, height: usize) -> Option<Self> {
        let (first_segment, interleaved) = match (chip, width, height) {
            (Chip::Ssd1306, 128, 64) => (0, true),
            (Chip::Ssd1306, 128, 32) => (0, false),
            (Chip::Ssd1306, 96, 16) => (32, false),
            (Chip::Ssd1306, 72, 40) => (28, true),
            (Chip::Ssd1306, 64, 48 | 32) => (32, true),
            (Chip::Sh1106, 128, 64) => (2, true),
            _ => return None,
        };
        Some(Self {
            chip,
            width,
            height,
            first_segment,
            interleaved,
            needs_internal_reference: width == 72,
        })
    }

    /// The rating of its SPI clock.
    pub fn max_spi_hz(&self) -> u32 {
        if self.chip == Chip::Sh1106 { 4_000_000 } else { 10_000_000 }
    }

    pub(super) fn ram_columns(&self) -> usize {
        if self.chip == Chip::Sh1106 { 132 } else { 128 }
    }
}
