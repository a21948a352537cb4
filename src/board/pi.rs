//! The running Pi, which hands out its pins and buses.

use core::time::Duration;

use super::{
    ChipSelect, Console, FirmwareError, Gpio, I2c, Input, Output, PinInUse, Pull, Spi, SpiBus,
    clock::{self, core_hz, even_divider},
    firmware,
    gpio::Function,
    i2c, interrupts,
    owners::{self, Owner},
    spi, uart,
};
use crate::arch::{
    cpu,
    time::{self, Instant},
};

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
    /// Who is asking for pins. Once it is not the program, that has all of its own.
    asker: Owner,
    spi: BusUse,
    i2c: BusUse,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BusUse {
    Unused,
    /// It gives way when the settings need one of its pins for something else.
    ByTheKernel,
    ByTheProgram,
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
        // SAFETY: whatever was using the bus never runs again.
        unsafe { i2c::queue::abandon() };
        for pin in (0..32).filter_map(Gpio::new) {
            owners::set(&[pin], None);
        }
        owners::set(&uart::PINS, Some(owners::CONSOLE));
        let (started, asker) = (Instant::now(), owners::PROGRAM);
        Self { started, asker, spi: BusUse::Unused, i2c: BusUse::Unused }
    }

    /// Whether the program has made `pin` an input, an output or a chip select of its own.
    pub(crate) fn is_the_programs(pin: Gpio) -> bool {
        owners::owner(pin) == Some(owners::PROGRAM)
    }

    pub(crate) fn owner(pin: Gpio) -> Option<Owner> {
        owners::owner(pin)
    }

    /// Runs `action` with a board that hands its pins to a part of the kernel.
    pub(crate) fn on_behalf_of<R>(
        &mut self,
        owner: Owner,
        action: impl FnOnce(&mut Self) -> R,
    ) -> R {
        let asker = core::mem::replace(&mut self.asker, owner);
        let result = action(self);
        self.asker = asker;
        result
    }

    /// Takes back a pin or a chip select that the kernel had, and stops driving it.
    pub(crate) fn take_back(&mut self, line: ChipSelect) {
        if let ChipSelect::Gpio(pin) = line {
            pin.set_function(Function::Input);
            owners::set(&[pin], None);
        } else if self.spi != BusUse::Unused {
            owners::set(&[line.pin()], Some(owners::SPI0));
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
        if self.i2c == BusUse::Unused {
            owners::pass_on(&i2c::PINS, None, owners::I2C)?;
            i2c::start();
        }
        self.i2c = self.with_the_asker(self.i2c);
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
        if owners::owner(pin).is_none() {
            spi::finish_interrupted_transfer();
            pin.set_level(true);
            pin.set_function(Function::Output);
        }
    }

    fn start_spi(&mut self) -> Result<(), PinInUse> {
        if self.spi == BusUse::Unused {
            owners::pass_on(&spi::PINS, None, owners::SPI0)?;
            spi::start();
        }
        self.spi = self.with_the_asker(self.spi);
        Ok(())
    }

    fn with_the_asker(&self, bus: BusUse) -> BusUse {
        if bus == BusUse::ByTheProgram || self.asker == owners::PROGRAM {
            BusUse::ByTheProgram
        } else {
            BusUse::ByTheKernel
        }
    }

    fn take_select(&mut self, pin: Gpio) -> Result<(), PinInUse> {
        owners::pass_on(&[pin], Some(owners::SPI0), self.asker)
    }

    fn take_alone(&mut self, pin: Gpio) -> Result<(), PinInUse> {
        // The settings give a bus's pin away only when nothing of the kernel's needs that bus.
        for (bus, pins) in [(&mut self.spi, &spi::PINS[..]), (&mut self.i2c, &i2c::PINS)] {
            if *bus == BusUse::ByTheKernel && self.asker != owners::PROGRAM && pins.contains(&pin) {
                *bus = BusUse::Unused;
                for pin in pins {
                    pin.set_function(Function::Input);
                }
                owners::set(pins, None);
            }
        }
        owners::pass_on(&[pin], None, self.asker)
    }
}
