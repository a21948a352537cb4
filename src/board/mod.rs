//! The Raspberry Pi's peripherals, on the BCM2837 (Pi 3, Zero 2 W) and the BCM2711 (Pi 4).
//!
//! Everything is reached through the [`Board`] that [`entry!`](crate::entry) hands to `main`.

#![allow(unsafe_code)]

pub(crate) mod firmware;
mod gpio;
pub(crate) mod i2c;
pub(crate) mod interrupts;
mod mailbox;
mod soc;
pub(crate) mod spi;
#[cfg(test)]
mod tests;
pub(crate) mod uart;
pub(crate) mod watchdog;

use core::{
    fmt,
    sync::atomic::{AtomicU32, Ordering},
    time::Duration,
};

pub use gpio::{Gpio, Input, Output, Pull};
pub use i2c::{I2c, I2cError, I2cFault};
pub use mailbox::FirmwareError;
pub(crate) use soc::Soc;
pub use spi::{ChipSelect, Spi, SpiBus, SpiError};
pub use uart::Console;

use crate::arch::{
    cpu,
    time::{self, Instant},
};
use gpio::Function;

/// The clock that SPI, I2C and the console divide. Static, so that a crash report can find it.
static CORE_HZ: AtomicU32 = AtomicU32::new(0);

pub(crate) fn core_hz() -> u32 {
    match CORE_HZ.load(Ordering::Relaxed) {
        0 => Soc::detect().nominal_core_hz(),
        hz => hz,
    }
}

/// A pin was asked for twice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PinInUse(pub Gpio);

impl fmt::Display for PinInUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is already in use", self.0)
    }
}

impl core::error::Error for PinInUse {}

/// Waits by the generic timer, asleep unless the wait is very short.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Delay;

impl embedded_hal::delay::DelayNs for Delay {
    fn delay_ns(&mut self, ns: u32) {
        time::delay(Duration::from_nanos(ns.into()));
    }
}

/// The running Pi. It hands out each pin once.
pub struct Board {
    started: Instant,
    taken_pins: u32,
    spi_started: bool,
    /// CE0 and CE1 belong to SPI0, and are handed out apart from its other pins.
    taken_selects: u32,
    i2c_started: bool,
}

impl Board {
    /// Brings up the console, the core clock and interrupts. Called once.
    pub(crate) fn start() -> Self {
        let board = Self::reclaim();
        // First at the expected clock, so that even a crash in the next lines can be reported.
        uart::start();
        interrupts::start();
        let expected = core_hz();
        CORE_HZ.store(firmware::pin_core_clock(expected), Ordering::Relaxed);
        if core_hz() != expected {
            uart::start();
        }
        cpu::unmask_interrupts();
        board
    }

    /// A board with every pin free again. Only for a crash report, when no old handle will be used.
    pub(crate) fn reclaim() -> Self {
        Self {
            started: Instant::now(),
            taken_pins: Gpio::mask(&uart::PINS),
            spi_started: false,
            taken_selects: 0,
            i2c_started: false,
        }
    }

    /// The serial console: 115200 8N1 on GPIO14 and GPIO15.
    pub fn console(&self) -> Console {
        Console
    }

    /// A delay for drivers that need one.
    pub fn delay(&self) -> Delay {
        Delay
    }

    /// Sleeps. Console input is kept meanwhile.
    pub fn sleep(&self, duration: Duration) {
        time::delay(duration);
    }

    /// The time since the kernel started.
    pub fn uptime(&self) -> Duration {
        self.started.elapsed()
    }

    /// The chip's temperature, in thousandths of a degree Celsius.
    pub fn temperature(&self) -> Result<i32, FirmwareError> {
        firmware::temperature()
    }

    /// Makes `pin` an output, high or low from its first moment.
    pub fn output(&mut self, pin: Gpio, high: bool) -> Result<Output, PinInUse> {
        self.take(&[pin])?;
        Ok(Output::new(pin, high))
    }

    /// Makes `pin` an input.
    pub fn input(&mut self, pin: Gpio, pull: Pull) -> Result<Input, PinInUse> {
        self.take(&[pin])?;
        Ok(Input::new(pin, pull))
    }

    /// A device on SPI0, in mode 0, at the fastest clock within `max_hz`. Devices share the bus,
    /// each with its own clock.
    pub fn spi(&mut self, select: ChipSelect, max_hz: u32) -> Result<Spi, PinInUse> {
        self.start_spi()?;
        match select {
            ChipSelect::Ce0 => self.take_select(spi::CE0)?,
            ChipSelect::Ce1 => self.take_select(spi::CE1)?,
            ChipSelect::Gpio(pin) => {
                self.output(pin, true)?;
            }
        }
        Ok(Spi::new(select, max_hz))
    }

    /// SPI0 itself, in mode 0, at the fastest clock within `max_hz`. While you hold a chip select
    /// of your own low, use no other device on the bus.
    pub fn spi_bus(&mut self, max_hz: u32) -> Result<SpiBus, PinInUse> {
        self.start_spi()?;
        Ok(SpiBus { divider: even_divider(max_hz) })
    }

    /// The I2C bus on GPIO2 and GPIO3, at the fastest clock within `max_hz`. Take one for each
    /// device: they share the bus.
    pub fn i2c(&mut self, max_hz: u32) -> Result<I2c, PinInUse> {
        if !self.i2c_started {
            self.take(&i2c::PINS)?;
            i2c::start();
            self.i2c_started = true;
        }
        Ok(I2c::new(max_hz))
    }

    /// CE1 as a plain output, moved by its polarity bit.
    pub(crate) fn ce1_as_output(&mut self) -> Result<spi::Ce1Output, PinInUse> {
        self.start_spi()?;
        self.take_select(spi::CE1)?;
        Ok(spi::Ce1Output)
    }

    /// Holds a chip select high, and leaves the pin to be taken later. Most pins are pulled low
    /// from power-on, so its device would otherwise hear every byte on the bus.
    pub(crate) fn deselect(&mut self, pin: Gpio) {
        if self.taken_pins & Gpio::mask(&[pin]) == 0 {
            spi::finish_interrupted_transfer();
            pin.set_level(true);
            pin.set_function(Function::Output);
        }
    }

    fn start_spi(&mut self) -> Result<(), PinInUse> {
        if !self.spi_started {
            self.take(&spi::PINS)?;
            spi::start();
            self.spi_started = true;
        }
        Ok(())
    }

    fn take(&mut self, pins: &[Gpio]) -> Result<(), PinInUse> {
        take_from(&mut self.taken_pins, pins)
    }

    fn take_select(&mut self, pin: Gpio) -> Result<(), PinInUse> {
        take_from(&mut self.taken_selects, &[pin])
    }
}

fn take_from(taken: &mut u32, pins: &[Gpio]) -> Result<(), PinInUse> {
    if let Some(&pin) = pins.iter().find(|&&pin| *taken & Gpio::mask(&[pin]) != 0) {
        return Err(PinInUse(pin));
    }
    *taken |= Gpio::mask(pins);
    Ok(())
}

/// The smallest even divider of the core clock that stays within `max_hz`. SPI0 and the BSC round
/// an odd one down, which would run too fast.
pub(crate) fn even_divider(max_hz: u32) -> u32 {
    core_hz().div_ceil(max_hz.max(1)).next_multiple_of(2).clamp(2, 0xFFFE)
}
