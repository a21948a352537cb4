//! Turns the settings into a connected display.

use core::{
    convert::Infallible,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use embedded_hal::digital::{ErrorType, OutputPin};

use super::{boot_settings::boot_settings, serial::MiniUart};
use crate::{
    board::{
        Board, ChipSelect, Gpio, I2c, Output, PinInUse, Spi,
        i2c::{self, queue::QueuedI2c},
        spi::{self, Ce1Output},
    },
    devices::oled::{
        self, Costs, I2cInterface, Interface, Spi3Interface, Spi4Error, Spi4Interface, Traffic,
    },
    display::Display,
    kernel::{
        Error,
        settings::{Bus, Line, PanelWiring, Settings},
        text::Print,
    },
};

const OWNER: &str = "the panel";

static HAS_BEEN_CONNECTED: AtomicBool = AtomicBool::new(false);

/// The display that `cmdline.txt` describes.
pub type Oled = Display<PanelBus>;

/// Connects and resets the panel that `cmdline.txt` describes. It lights at the first flush.
///
/// Settings that cannot be followed are named on the console.
pub fn open_display(board: &mut Board) -> Result<Oled, Error> {
    let boot = boot_settings();
    for line in boot.warnings.lines() {
        writeln!(MiniUart, "warning: {line}");
    }
    Ok(open(board, &boot.settings)?)
}

pub fn open(board: &mut Board, settings: &Settings) -> Result<Oled, PinInUse> {
    if let Some(ChipSelect::Gpio(pin)) = settings.adc {
        board.deselect(pin);
    }
    Ok(settings.display(connect(board, settings.panel_wiring(), settings.panel_hz())?))
}

/// Whether a crash report may use the panel's pins: a program may have put something else there.
pub fn is_the_kernels(wiring: PanelWiring) -> bool {
    let bus: &[Gpio] = if wiring.bus == Bus::I2c { &i2c::PINS } else { &spi::PINS };
    let mut pins = lines(wiring).map(ChipSelect::pin).chain(bus.iter().copied());
    HAS_BEEN_CONNECTED.load(Relaxed) || !pins.any(Board::is_the_programs)
}

/// Those that the panel has to itself.
pub fn lines(wiring: PanelWiring) -> impl Iterator<Item = ChipSelect> {
    let dc = if let Bus::Spi(dc) = wiring.bus { Some(dc) } else { None };
    let select = wiring.bus.is_spi().then_some(ChipSelect::Ce0);
    select.into_iter().chain(dc.into_iter().chain(wiring.reset).map(ChipSelect::from))
}

/// Takes the panel's pins, and resets it. If that fails, it has taken none.
pub fn connect(board: &mut Board, wiring: PanelWiring, hz: u32) -> Result<PanelBus, PinInUse> {
    let connected = board.on_behalf_of(OWNER, |board| {
        let wires = match wiring.bus {
            Bus::Spi(dc) => Wires::Spi4(Spi4Interface::new(
                board.spi(ChipSelect::Ce0, hz)?,
                ControlLine::take(board, dc)?,
            )),
            Bus::Spi3 => Wires::Spi3(Spi3Interface::new(board.spi(ChipSelect::Ce0, hz)?)),
            Bus::I2c => {
                Wires::I2c(I2cInterface::new(board.i2c(hz)?, wiring.address), wiring.address)
            }
            Bus::None => Wires::None,
        };
        if let Some(line) = wiring.reset {
            let Ok(()) = oled::reset(&mut ControlLine::take(board, line)?, &mut board.delay());
        }
        HAS_BEEN_CONNECTED.store(true, Relaxed);
        Ok(PanelBus(wires))
    });
    connected.inspect_err(|_| {
        let taken = lines(wiring).filter(|line| Board::owner(line.pin()) == Some(OWNER));
        for line in taken {
            board.take_back(line);
        }
    })
}

/// Whichever bus `cmdline.txt` puts the panel on.
pub struct PanelBus(Wires);

enum Wires {
    Spi4(Spi4Interface<Spi, ControlLine>),
    Spi3(Spi3Interface<Spi>),
    /// With the address.
    I2c(I2cInterface<I2c>, u8),
    QueuedI2c(I2cInterface<QueuedI2c>, u8),
    None,
}

impl PanelBus {
    /// The same wires as the runtime uses them: at this clock, and on I2C through the queue.
    pub(super) fn queued(self, hz: u32) -> Self {
        let spi = Spi::new(ChipSelect::Ce0, hz);
        Self(match self.0 {
            Wires::Spi4(bus) => Wires::Spi4(Spi4Interface::new(spi, bus.release().1)),
            Wires::Spi3(_) => Wires::Spi3(Spi3Interface::new(spi)),
            Wires::None => Wires::None,
            Wires::I2c(_, address) | Wires::QueuedI2c(_, address) => {
                Wires::QueuedI2c(I2cInterface::new(QueuedI2c::new(hz), address), address)
            }
        })
    }
}

impl Interface for PanelBus {
    type Error = Error;

    fn costs(&self) -> Costs {
        match &self.0 {
            Wires::Spi4(bus) => bus.costs(),
            Wires::Spi3(bus) => bus.costs(),
            Wires::I2c(bus, _) => bus.costs(),
            Wires::QueuedI2c(bus, _) => bus.costs(),
            Wires::None => Costs::FREE,
        }
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Error> {
        match &mut self.0 {
            Wires::Spi4(bus) => {
                bus.write(commands, data).map_err(|Spi4Error::Spi(error)| error.into())
            }
            Wires::Spi3(bus) => Ok(bus.write(commands, data)?),
            Wires::I2c(bus, _) => Ok(bus.write(commands, data)?),
            Wires::QueuedI2c(bus, _) => Ok(bus.write(commands, data)?),
            Wires::None => Ok(Traffic::default()),
        }
    }

    fn finish(&mut self) -> Result<Traffic, Error> {
        match &mut self.0 {
            Wires::Spi3(bus) => Ok(bus.finish()?),
            _ => Ok(Traffic::default()),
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
