//! Which wires reach the panel.

use crate::board::{ChipSelect, Gpio};

/// How the panel is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// 4-wire SPI on CE0, with this D/C line.
    Spi(Line),
    /// 3-wire SPI on CE0.
    Spi3,
    /// I2C.
    I2c,
    /// There is no panel, and its pins are free.
    None,
}

impl Bus {
    pub(in crate::kernel) fn is_spi(self) -> bool {
        matches!(self, Self::Spi(_) | Self::Spi3)
    }
}

/// What drives the panel's D/C or reset input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// SPI0's second chip select, moved by its polarity bit.
    Ce1,
    /// A pin of its own.
    Gpio(Gpio),
}

impl From<Line> for ChipSelect {
    fn from(line: Line) -> Self {
        match line {
            Line::Ce1 => Self::Ce1,
            Line::Gpio(pin) => Self::Gpio(pin),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PanelWiring {
    pub bus: Bus,
    pub reset: Option<Line>,
    /// It counts on I2C only, and is 0 otherwise.
    pub address: u8,
}

impl PanelWiring {
    /// Those that the panel has to itself.
    pub fn lines(self) -> impl Iterator<Item = ChipSelect> {
        let dc = if let Bus::Spi(dc) = self.bus { Some(dc) } else { None };
        let select = self.bus.is_spi().then_some(ChipSelect::Ce0);
        select.into_iter().chain(dc.into_iter().chain(self.reset).map(ChipSelect::from))
    }
}
