//! A real Pi, as the runtime's machine.

use core::{
    cell::{Cell, RefCell, RefMut},
    fmt::{self, Write},
    time::Duration,
};

use super::{FanChip, PanelBus, connect, in_use};
use crate::{
    arch::time::{self, Instant},
    board::{
        Board, Console, Output, Soc, Spi,
        clock::core_hz,
        firmware::{self, Health},
        uart::{self, Received},
        watchdog,
    },
    devices::{
        mcp3008::{self, Channel, Mcp3008},
        oled::Interface,
    },
    kernel::{
        Error,
        machine::{Identity, Machine, NO_ADC},
        settings::Settings,
        timer::Timer,
    },
};

const NO_LED: Error = Error::Other("no LED: set oled.led to its pin");

pub struct Pi {
    board: RefCell<Board>,
    console: Console,
    settings: Settings,
    panel: RefCell<PanelBus>,
    /// These two are missing where the program has taken their pins, and then say why.
    adc: RefCell<Result<Mcp3008<Spi>, Error>>,
    led: RefCell<Result<Output, Error>>,
    led_lit: Cell<Option<bool>>,
}

impl Pi {
    pub fn new(mut board: Board, settings: &Settings) -> Result<Self, Error> {
        let led = settings.led.ok_or(NO_LED).and_then(|pin| Ok(board.output(pin, false)?));
        let panel = connect(&mut board, settings)?;
        let adc =
            settings.adc.ok_or(NO_ADC).and_then(|select| Ok(board.spi(select, mcp3008::CLOCK_HZ)?));
        Ok(Self {
            console: board.console(),
            board: board.into(),
            settings: *settings,
            panel: panel.into(),
            adc: adc.map(Mcp3008::new).into(),
            led_lit: led.is_ok().then_some(false).into(),
            led: led.into(),
        })
    }

    /// Input ends the sleep early.
    pub fn sleep_until(&self, timer: Timer) {
        time::sleep_until(Instant::now() + timer.0.saturating_sub(self.now()), uart::has_input);
    }
}

impl Machine for Pi {
    fn now(&self) -> Duration {
        self.board.borrow().uptime()
    }

    fn receive(&self) -> Option<Received> {
        uart::receive()
    }

    fn print(&self, text: &str) -> fmt::Result {
        { self.console }.write_str(text)
    }

    fn panel(&self) -> RefMut<'_, dyn Interface<Error = Error>> {
        self.panel.borrow_mut()
    }

    fn feed_watchdog(&self, seconds: u8) {
        in_use::WATCHDOG.raise();
        watchdog::feed(seconds);
    }

    fn reboot(&self) {
        uart::drain();
        watchdog::reboot()
    }

    fn identity(&self) -> Identity {
        Identity {
            model: firmware::model(),
            soc: Soc::detect().name(),
            core_hz: core_hz(),
            arm_megahertz: firmware::arm_megahertz(),
        }
    }

    fn temperature(&self) -> Option<i32> {
        firmware::temperature().ok()
    }

    fn health(&self) -> Option<Health> {
        firmware::health().ok()
    }

    fn led(&self) -> Option<bool> {
        self.led_lit.get()
    }

    fn set_led(&self, lit: Option<bool>) -> Result<(), Error> {
        match (&mut *self.led.borrow_mut(), lit) {
            (Ok(led), Some(lit)) => led.drive(lit),
            (Ok(led), None) => led.float(),
            (Err(missing), _) => return Err(*missing),
        }
        self.led_lit.set(lit);
        Ok(())
    }

    fn read_adc(&self, channel: Channel) -> Result<u16, Error> {
        Ok(self.adc.borrow_mut().as_mut().map_err(|missing| *missing)?.read(channel)?)
    }

    fn drive_fan(&self, percent: u8) -> Result<(), Error> {
        FanChip::new(&mut self.board.borrow_mut(), &self.settings)?.drive(percent)
    }

    fn probe(&self, address: u8) -> Result<bool, Error> {
        Ok(self.board.borrow_mut().i2c(self.settings.i2c_hz)?.probe(address)?)
    }
}
