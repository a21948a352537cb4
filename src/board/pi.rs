//! The running Pi, which hands out its pins and buses.

use core::{
    fmt,
    sync::atomic::{AtomicU32, Ordering},
    time::Duration,
};

use super::{
    ChipSelect, Console, FirmwareError, Gpio, I2c, Input, Output, Pull, Spi, SpiBus,
    clock::{self, core_hz, even_divider},
    firmware,
    gpio::Function,
    i2c, interrupts, spi, uart,
};
use crate::arch::{
    cpu,
    time::{self, Instant},
};

/// The pins that were handed out by themselves, and not as a part of a bus. Static, so that a crash
/// report can leave them alone.
static SPOKEN_FOR: AtomicU32 = AtomicU32::new(0);

/// A pin was asked for twice.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PinInUse(pub Gpio);

impl fmt::Display for PinInUse {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} is already in use", self.0)
    }
}

plain_error!(PinInUse);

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
        clock::note_core_hz(firmware::pin_core_clock(expected));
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

    /// The board as it is now, to come back to. All that is taken after this must be dropped by then.
    pub(crate) fn bookmark(&self) -> Self {
        Self { ..*self }
    }

    /// Makes inputs of the pins that `earlier` had handed out, and that this board has not.
    pub(crate) fn let_go_of_the_rest(&self, earlier: &Self) {
        let unused = earlier.taken_pins & !self.taken_pins;
        (0..32)
            .filter(|number| unused >> number & 1 == 1)
            .filter_map(Gpio::new)
            .for_each(|pin| pin.set_function(Function::Input));
    }

    /// Whether `pin` has been made an input, an output or a chip select.
    pub(crate) fn is_spoken_for(pin: Gpio) -> bool {
        SPOKEN_FOR.load(Ordering::Relaxed) & Gpio::mask(&[pin]) != 0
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
    ///
    /// ```
    /// # use oledpi::{board::Gpio, prelude::*};
    /// fn beep(board: &mut Board) -> Result<(), Error> {
    ///     let mut buzzer = board.output(Gpio::pin::<17>(), true)?;
    ///     board.sleep(Duration::from_millis(100));
    ///     buzzer.set(false);
    ///     Ok(())
    /// }
    /// ```
    pub fn output(&mut self, pin: Gpio, high: bool) -> Result<Output, PinInUse> {
        self.take_alone(pin)?;
        Ok(Output::new(pin, high))
    }

    /// Makes `pin` an input.
    ///
    /// ```
    /// # use oledpi::{board::{Gpio, Pull}, prelude::*};
    /// fn door_is_shut(board: &mut Board) -> Result<bool, Error> {
    ///     // A switch between the pin and ground: closed reads low.
    ///     let switch = board.input(Gpio::pin::<27>(), Pull::Up)?;
    ///     Ok(!switch.get())
    /// }
    /// ```
    pub fn input(&mut self, pin: Gpio, pull: Pull) -> Result<Input, PinInUse> {
        self.take_alone(pin)?;
        Ok(Input::new(pin, pull))
    }

    /// A device on SPI0, in mode 0, at the fastest clock within `max_hz`. Devices share the bus,
    /// each with its own clock.
    ///
    /// ```
    /// # use oledpi::{board::{ChipSelect, Gpio}, prelude::*};
    /// use embedded_hal::spi::SpiDevice;
    ///
    /// fn flash_chip_id(board: &mut Board) -> Result<[u8; 3], Error> {
    ///     let mut flash = board.spi(ChipSelect::Gpio(Gpio::pin::<22>()), 8_000_000)?;
    ///     let mut bytes = [0x9F, 0, 0, 0];
    ///     flash.transfer_in_place(&mut bytes)?;
    ///     Ok([bytes[1], bytes[2], bytes[3]])
    /// }
    /// ```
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
    ///
    /// ```
    /// # use oledpi::{board::Gpio, prelude::*};
    /// use embedded_hal::spi::SpiBus;
    ///
    /// fn fill_shift_register(board: &mut Board, outputs: u8) -> Result<(), Error> {
    ///     let mut latch = board.output(Gpio::pin::<22>(), false)?;
    ///     board.spi_bus(1_000_000)?.write(&[outputs])?;
    ///     latch.set(true);
    ///     Ok(())
    /// }
    /// ```
    pub fn spi_bus(&mut self, max_hz: u32) -> Result<SpiBus, PinInUse> {
        self.start_spi()?;
        Ok(SpiBus { divider: even_divider(core_hz(), max_hz) })
    }

    /// The I2C bus on GPIO2 and GPIO3, at the fastest clock within `max_hz`. Take one for each
    /// device: they share the bus.
    ///
    /// ```
    /// # use oledpi::prelude::*;
    /// use embedded_hal::i2c::I2c;
    ///
    /// fn sensor_id(board: &mut Board) -> Result<u8, Error> {
    ///     let mut id = [0];
    ///     board.i2c(400_000)?.write_read(0x76, &[0xD0], &mut id)?;
    ///     Ok(id[0])
    /// }
    /// ```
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
        take_from(&mut self.taken_selects, &[pin]).inspect(|()| speak_for(pin))
    }

    fn take_alone(&mut self, pin: Gpio) -> Result<(), PinInUse> {
        self.take(&[pin]).inspect(|()| speak_for(pin))
    }
}

fn speak_for(pin: Gpio) {
    SPOKEN_FOR.fetch_or(Gpio::mask(&[pin]), Ordering::Relaxed);
}

fn take_from(taken: &mut u32, pins: &[Gpio]) -> Result<(), PinInUse> {
    if let Some(&pin) = pins.iter().find(|&&pin| *taken & Gpio::mask(&[pin]) != 0) {
        return Err(PinInUse(pin));
    }
    *taken |= Gpio::mask(pins);
    Ok(())
}
