//! Turns the settings into a connected display.

use core::{convert::Infallible, fmt::Write};

use embedded_hal::digital::{ErrorType, OutputPin};

use super::{card, in_use};
use crate::{
    board::{
        Board, ChipSelect, Gpio, I2c, Output, PinInUse, Spi, i2c,
        spi::{self, Ce1Output},
    },
    devices::oled::{
        self, Costs, I2cInterface, Interface, Spi3Interface, Spi4Error, Spi4Interface, Traffic,
    },
    display::Display,
    kernel::{
        Error,
        settings::{Bus, Line, Settings},
    },
};

/// The display that `cmdline.txt` describes.
pub type Oled = Display<PanelBus>;

/// Connects and resets the panel that `cmdline.txt` describes. It lights at the first flush.
///
/// Settings that cannot be followed are named on the console.
pub fn open_display(board: &mut Board) -> Result<Oled, Error> {
    let card = card();
    let _ = card.warnings.lines().try_for_each(|line| writeln!(board.console(), "warning: {line}"));
    Ok(card.settings.display(connect(board, &card.settings)?))
}

/// Whether the kernel has left the panel's pins alone.
pub fn panel_is_free(settings: &Settings) -> bool {
    let (bus, dc): (&[Gpio], _) = match settings.bus {
        Bus::Spi(dc) => (&spi::PINS, Some(dc)),
        Bus::Spi3 => (&spi::PINS, None),
        Bus::I2c => (&i2c::PINS, None),
    };
    let lines = dc.into_iter().chain(settings.reset).map(|line| ChipSelect::from(line).pin());
    !lines.chain(bus.iter().copied()).any(Board::is_spoken_for)
}

/// Takes the panel's pins, and resets it.
pub fn connect(board: &mut Board, settings: &Settings) -> Result<PanelBus, PinInUse> {
    if let Some(ChipSelect::Gpio(pin)) = settings.adc {
        board.deselect(pin);
    }
    let bus = match settings.bus {
        Bus::Spi(dc) => {
            let spi = board.spi(ChipSelect::Ce0, settings.spi_hz)?;
            Wires::Spi4(Spi4Interface::new(spi, ControlLine::take(board, dc)?))
        }
        Bus::Spi3 => Wires::Spi3(Spi3Interface::new(board.spi(ChipSelect::Ce0, settings.spi_hz)?)),
        Bus::I2c => Wires::I2c(I2cInterface::new(board.i2c(settings.i2c_hz)?, settings.address)),
    };
    if let Some(line) = settings.reset {
        let Ok(()) = oled::reset(&mut ControlLine::take(board, line)?, &mut board.delay());
    }
    in_use::PANEL.raise();
    Ok(PanelBus(bus))
}

/// Whichever bus `cmdline.txt` puts the panel on.
pub struct PanelBus(Wires);

enum Wires {
    Spi4(Spi4Interface<Spi, ControlLine>),
    Spi3(Spi3Interface<Spi>),
    I2c(I2cInterface<I2c>),
}

impl Interface for PanelBus {
    type Error = Error;

    fn costs(&self) -> Costs {
        match &self.0 {
            Wires::Spi4(bus) => bus.costs(),
            Wires::Spi3(bus) => bus.costs(),
            Wires::I2c(bus) => bus.costs(),
        }
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Error> {
        match &mut self.0 {
            Wires::Spi4(bus) => {
                bus.write(commands, data).map_err(|Spi4Error::Spi(error)| error.into())
            }
            Wires::Spi3(bus) => Ok(bus.write(commands, data)?),
            Wires::I2c(bus) => Ok(bus.write(commands, data)?),
        }
    }

    fn finish(&mut self) -> Result<Traffic, Error> {
        match &mut self.0 {
            Wires::Spi3(bus) => Ok(bus.finish()?),
            Wires::Spi4(_) | Wires::I2c(_) => Ok(Traffic::default()),
        }
    }
}

/// The panel's D/C or reset line.
enum ControlLine {
    Ce1(Ce1Output),
    Gpio(Output),
}

impl ControlLine {
    fn take(board: &mut Board, line: Line) -> Result<Self, PinInUse> {
        match line {
            Line::Ce1 => board.ce1_as_output().map(Self::Ce1),
            Line::Gpio(pin) => board.output(pin, true).map(Self::Gpio),
        }
    }

    fn set(&mut self, high: bool) -> Result<(), Infallible> {
        match self {
            Self::Ce1(line) => line.set(high),
            Self::Gpio(line) => line.set(high),
        }
        Ok(())
    }
}

impl ErrorType for ControlLine {
    type Error = Infallible;
}

impl OutputPin for ControlLine {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false)
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true)
    }
}
