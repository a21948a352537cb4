//! Turns the settings into a connected display.

use core::{
    convert::Infallible,
    sync::atomic::{AtomicBool, Ordering::Relaxed},
};

use embedded_hal::digital::{ErrorType, OutputPin};

use super::{boot_settings::boot_settings, serial::MiniUart};
use crate::{
    board::{
        Board, ChipSelect, Gpio, I2c, PinInUse, Spi,
        i2c::{self, queue::QueuedI2c},
        owners::{self, PROGRAM, SharedBus},
        pin_test::{self, Short},
        spi::{self, Ce1Output},
    },
    devices::oled::{
        self, Costs, I2cInterface, Interface, Spi3Interface, Spi4Error, Spi4Interface, Traffic,
    },
    display::Display,
    kernel::{
        Error,
        features::{Configs, screen},
        settings::{Bus, Line, PanelWiring},
        text::Print,
    },
};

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
    Ok(open(board, &boot.configs)?)
}

/// Without the runtime, and so without the arbiter. If it fails, it has taken no pin.
pub fn open(board: &mut Board, configs: &Configs) -> Result<Oled, PinInUse> {
    if let Some(ChipSelect::Gpio(pin)) = configs.adc.get() {
        board.deselect(pin);
    }
    let wiring = configs.screen.wiring;
    board.assign(|owners| {
        if wiring.bus == Bus::I2c {
            owners.share(SharedBus::I2c)?;
        }
        wiring.lines().try_for_each(|line| owners.take(line, "the panel"))
    })?;
    Ok(display_on(board, &configs.screen))
}

/// The panel of a kernel that is stopped and will go on, unless that is in the middle of using the bus.
pub fn borrow(configs: &Configs) -> Option<Oled> {
    let is_on_i2c = configs.screen.wiring.bus == Bus::I2c;
    let is_idle = if is_on_i2c { i2c::queue::is_idle() } else { spi::is_idle() };
    (is_idle && HAS_BEEN_CONNECTED.load(Relaxed))
        .then(|| display_on(&Board::of_a_stopped_kernel(), &configs.screen))
}

fn display_on(board: &Board, config: &screen::Config) -> Oled {
    let bus = connect(board, config.wiring, config.hz());
    let mut display = Display::new(bus, config.panel).with_contrast(config.contrast);
    display.set_rotation(config.rotation);
    display
}

/// Among the wires of a panel on SPI. While it is not selected, it ignores its clock, its data and D/C.
pub fn find_a_short(wiring: PanelWiring) -> Option<Short> {
    let [.., mosi, sclk] = spi::PINS;
    let pin = |line: Line| ChipSelect::from(line).pin();
    let at_rest = [spi::CE0, wiring.reset.map_or(spi::CE0, pin)];
    match wiring.bus {
        Bus::Spi(dc) => pin_test::find_a_short(&[mosi, sclk, pin(dc)], &at_rest),
        _ => pin_test::find_a_short(&[mosi, sclk], &at_rest),
    }
}

/// Whether a crash report may use the panel's pins: a program may have put something else there.
pub fn is_the_kernels(wiring: PanelWiring) -> bool {
    let bus: &[Gpio] = if wiring.bus == Bus::I2c { &i2c::PINS } else { &spi::PINS };
    let mut pins = wiring.lines().map(ChipSelect::pin).chain(bus.iter().copied());
    HAS_BEEN_CONNECTED.load(Relaxed) || !pins.any(|pin| owners::in_force().of(pin) == Some(PROGRAM))
}

/// Sets up the pins that the panel has been given, and resets it.
pub fn connect(board: &Board, wiring: PanelWiring, hz: u32) -> PanelBus {
    let spi = Spi::new(ChipSelect::Ce0, hz);
    let wires = match wiring.bus {
        Bus::Spi(dc) => Wires::Spi4(Spi4Interface::new(spi, ControlLine::new(dc))),
        Bus::Spi3 => Wires::Spi3(Spi3Interface::new(spi)),
        Bus::I2c => Wires::I2c(I2cInterface::new(I2c::new(hz), wiring.address), wiring.address),
        Bus::None => Wires::None,
    };
    if let Some(line) = wiring.reset {
        let Ok(()) = oled::reset(&mut ControlLine::new(line), &mut board.delay());
    }
    HAS_BEEN_CONNECTED.store(true, Relaxed);
    PanelBus(wires)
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
struct ControlLine(Line);

impl ControlLine {
    fn new(line: Line) -> Self {
        if let Line::Gpio(pin) = line {
            pin.drive(Some(true));
        }
        Self(line)
    }

    fn set(&mut self, high: bool) -> Result<(), Infallible> {
        match self.0 {
            Line::Ce1 => Ce1Output.set(high),
            Line::Gpio(pin) => pin.set_level(high),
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
