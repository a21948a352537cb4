//! The running Pi, which hands out its pins and buses.

use core::{sync::atomic::Ordering::Relaxed, time::Duration};

use super::{
    ChipSelect, Console, FirmwareError, Gpio, I2c, Input, Output, PinInUse, Pull, Spi, SpiBus,
    clock::{self, core_hz, even_divider},
    firmware,
    gpio::Function,
    i2c, interrupts,
    owners::{self, Owners, PROGRAM, SharedBus, Taken},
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
        owners::put_in_force(Owners::default());
        Self::of_a_stopped_kernel()
    }

    /// The pins stay whose they are.
    pub(crate) fn of_a_stopped_kernel() -> Self {
        Self { started: Instant::now() }
    }

    /// Changes who has the pins, unless `change` fails. A pin that has lost its owner is no longer
    /// driven, and a bus that is new is started. One that nobody needs stays for as long as its pins are free.
    pub(crate) fn assign(
        &mut self,
        change: impl FnOnce(&mut Owners) -> Result<(), Taken>,
    ) -> Result<(), PinInUse> {
        let old = owners::in_force();
        let mut new = old;
        change(&mut new).map_err(|Taken(pin, _)| PinInUse(pin))?;
        for bus in SharedBus::ALL.into_iter().filter(|&bus| old.has_bus(bus)) {
            let _otherwise_it_gives_way = new.share(bus);
        }
        let keeps_spi = old.has_bus(SharedBus::Spi0) && new.has_bus(SharedBus::Spi0);
        for pin in (0..32).filter_map(Gpio::new) {
            let has_changed_hands = old.of(pin).is_some_and(|owner| new.of(pin) != Some(owner));
            if has_changed_hands && !(keeps_spi && spi::PINS.contains(&pin)) {
                pin.set_function(Function::Input);
            }
        }
        owners::put_in_force(new);
        for (bus, start) in SharedBus::ALL.into_iter().zip([spi::start, i2c::start]) {
            if new.has_bus(bus) && !old.has_bus(bus) {
                start();
            }
        }
        Ok(())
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
        self.assign(|owners| owners.take(ChipSelect::Gpio(pin), PROGRAM))?;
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
        self.assign(|owners| owners.take(ChipSelect::Gpio(pin), PROGRAM))?;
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
        self.assign(|owners| owners.share(SharedBus::Spi0).and(owners.take(select, PROGRAM)))?;
        if let ChipSelect::Gpio(pin) = select {
            pin.drive(Some(true));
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
        self.assign(|owners| owners.share(SharedBus::Spi0))?;
        spi::IS_LENT_WHOLE.store(true, Relaxed);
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
        self.assign(|owners| owners.share(SharedBus::I2c))?;
        Ok(I2c::new(max_hz))
    }

    /// Holds a chip select high, and leaves the pin to be taken later. Most pins are pulled low
    /// from power-on, so its device would otherwise hear every byte on the bus.
    pub(crate) fn deselect(&mut self, pin: Gpio) {
        if owners::in_force().of(pin).is_none() {
            spi::finish_interrupted_transfer();
            pin.set_level(true);
            pin.set_function(Function::Output);
        }
    }
}
