//! Turns the settings into a connected display.

use core::{
    convert::Infallible,
    fmt::{self, Write},
};

use embedded_hal::digital::{ErrorType, OutputPin};

use super::{
    Error, crash,
    settings::{Bus, Line, Settings},
};
use crate::{
    board::{
        Board, ChipSelect, FirmwareError, I2c, Output, PinInUse, Spi,
        firmware::{COMMAND_LINE_BYTES, CommandLine},
        spi::Ce1Output,
    },
    devices::oled::{
        self, Costs, I2cInterface, Interface, Spi3Interface, Spi4Error, Spi4Interface, Traffic,
    },
    display::Display,
};

/// The display that `cmdline.txt` describes.
pub type Oled = Display<PanelBus>;

/// Connects and resets the panel that `cmdline.txt` describes. It lights at the first flush.
///
/// Settings that cannot be followed are named on the console. From now on, a panic is shown on
/// the panel too.
pub fn open_display(board: &mut Board) -> Result<Oled, Error> {
    let mut console = board.console();
    let settings = read_settings(&CommandLine::read(), &mut |problem| {
        let _ = writeln!(console, "warning: {problem}");
    });
    Ok(connect(board, &settings)?)
}

pub fn read_settings(
    command_line: &Result<CommandLine, FirmwareError>,
    report: &mut dyn FnMut(&dyn fmt::Display),
) -> Settings {
    let text = match command_line {
        Ok(line) => {
            if line.length > COMMAND_LINE_BYTES {
                let length = line.length;
                report(&format_args!(
                    "command line too long: {length} bytes, limit {COMMAND_LINE_BYTES}"
                ));
            }
            line.whole_words()
        }
        Err(error) => {
            report(&format_args!("no command line: {error}"));
            &[]
        }
    };
    Settings::parse(text, &mut |problem| report(&problem))
}

pub fn connect(board: &mut Board, settings: &Settings) -> Result<Oled, PinInUse> {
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
    crash::show_crashes_on(settings);

    let mut display = Display::new(PanelBus(bus), settings.panel).with_contrast(settings.contrast);
    display.set_rotation(settings.rotation);
    Ok(display)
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
