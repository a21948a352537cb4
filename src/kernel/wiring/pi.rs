//! A real Pi, as the runtime's machine.

use core::{
    cell::{RefCell, RefMut},
    time::Duration,
};

use super::{MiniUart, PanelBus, connect, drive_fan, in_use, scanner};
use crate::{
    arch::time::{self, Instant},
    board::{
        Board, Output, Soc, Spi,
        clock::core_hz,
        firmware::{self, Health},
        green_led::GreenLed,
        uart, watchdog,
    },
    devices::{
        mcp3008::{self, Channel, Mcp3008},
        oled::Interface,
    },
    kernel::{
        Error, Key,
        machine::{Identity, Machine, NO_ADC, Port},
        settings::Settings,
        timer::Timer,
    },
};

const NO_LED: Error = Error::Other("no LED: set oled.led to its pin");

pub struct Pi {
    /// With only the program's own pins taken.
    bare_board: Board,
    port: MiniUart,
    green_led: GreenLed,
    wired: RefCell<Wired>,
}

/// All that depends on the settings.
struct Wired {
    board: Board,
    settings: Settings,
    panel: PanelBus,
    /// These two are missing where the program has taken their pins, and then say why.
    adc: Result<Mcp3008<Spi>, Error>,
    led: Result<Output, Error>,
    led_lit: Option<bool>,
}

impl Wired {
    fn new(mut board: Board, settings: &Settings) -> Result<Self, Error> {
        let led = settings.led.ok_or(NO_LED).and_then(|pin| Ok(board.output(pin, false)?));
        let panel = connect(&mut board, settings)?;
        let adc =
            settings.adc.ok_or(NO_ADC).and_then(|select| Ok(board.spi(select, mcp3008::CLOCK_HZ)?));
        scanner::start(&mut board, settings)?;
        Ok(Self {
            board,
            settings: *settings,
            panel,
            adc: adc.map(Mcp3008::new),
            led_lit: led.is_ok().then_some(false),
            led,
        })
    }
}

impl Pi {
    pub fn new(board: Board, settings: &Settings) -> Result<Self, Error> {
        let wired = Wired::new(board.bookmark(), settings)?.into();
        Ok(Self { bare_board: board, port: MiniUart::claim(), green_led: GreenLed::find(), wired })
    }

    /// Input or a key ends the sleep early.
    pub fn sleep_until(&self, timer: Timer) {
        time::sleep_until(Instant::now() + timer.0.saturating_sub(self.now()), || {
            uart::has_input() || scanner::has_changes()
        });
    }
}

impl Machine for Pi {
    fn now(&self) -> Duration {
        self.bare_board.uptime()
    }

    fn port(&self) -> &dyn Port {
        &self.port
    }

    fn panel(&self) -> RefMut<'_, dyn Interface<Error = Error>> {
        RefMut::map(self.wired.borrow_mut(), |wired| &mut wired.panel)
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
        self.wired.borrow().led_lit
    }

    fn set_led(&self, lit: Option<bool>) -> Result<(), Error> {
        let wired = &mut *self.wired.borrow_mut();
        match (&mut wired.led, lit) {
            (Ok(led), Some(lit)) => led.drive(lit),
            (Ok(led), None) => led.float(),
            (Err(missing), _) => return Err(*missing),
        }
        wired.led_lit = lit;
        Ok(())
    }

    fn read_adc(&self, channel: Channel) -> Result<u16, Error> {
        Ok(self.wired.borrow_mut().adc.as_mut().map_err(|missing| *missing)?.read(channel)?)
    }

    fn drive_fan(&self, percent: u8) -> Result<u8, Error> {
        let Wired { board, settings, .. } = &mut *self.wired.borrow_mut();
        drive_fan(board, settings, percent)
    }

    fn probe(&self, address: u8) -> Result<bool, Error> {
        let Wired { board, settings, .. } = &mut *self.wired.borrow_mut();
        Ok(board.i2c(settings.i2c_hz)?.probe(address)?)
    }

    fn next_key(&self) -> Option<(Key, bool)> {
        scanner::next_change()
    }

    fn rewire(&self, settings: &Settings) -> Result<(), Error> {
        let wired = &mut *self.wired.borrow_mut();
        scanner::stop();
        let (new, result) = match Wired::new(self.bare_board.bookmark(), settings) {
            Ok(new) => (new, Ok(())),
            Err(error) => (Wired::new(self.bare_board.bookmark(), &wired.settings)?, Err(error)),
        };
        new.board.let_go_of_the_rest(&wired.board);
        if wired.settings.watchdog && !new.settings.watchdog {
            watchdog::stop();
        }
        in_use::note_change(&new.settings);
        *wired = new;
        result
    }

    fn set_green_led(&self, lit: bool) {
        self.green_led.set(lit);
    }
}
