//! The character display's part in the runtime. It sends one byte in a turn, so no key waits for it.

use core::{fmt, time::Duration};

use super::{cells::Cells, hd44780::Hd44780, wires};
use crate::kernel::{
    Error, Outcome,
    deadline::Deadline,
    services::{
        Commands, Service, System, TextCommand, Usage, Waiters,
        claimed::{Claimed, LOW},
    },
    settings::{Lcd, Settings},
    text::unescape,
};

const POWER_UP_TIME: Duration = Duration::from_millis(100);
const NO_LCD: Error = Error::Other("no character display: set oled.lcd to its address or its pins");

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Config {
    lcd: Option<Lcd>,
    size: (u8, u8),
    i2c_hz: u32,
    heal_every: Option<Duration>,
}

#[derive(Default)]
pub struct CharacterDisplay {
    config: Config,
    claimed: Claimed,
    cells: Cells,
    controller: Hd44780,
    /// When the controller is ready for more, unless it has it all or does not answer.
    next_transfer: Deadline,
    next_heal: Deadline,
    awaits_the_bus: bool,
    has_failed: bool,
    waiters: Waiters,
}

impl CharacterDisplay {
    /// Nothing happens if there is none.
    pub fn show(&mut self, text: &dyn fmt::Display, now: Duration) {
        if self.config.lcd.is_some() {
            self.cells.write(text, self.config.size);
            self.wake(now);
        }
    }

    fn wake(&mut self, now: Duration) {
        if self.next_transfer == Deadline::NEVER {
            self.next_transfer = Deadline(now);
        }
    }

    fn command(&mut self, system: &mut System<'_>, text: &str) -> Outcome {
        self.config.lcd.ok_or(NO_LCD)?;
        let characters = unescape(text, &[('n', '\n'), (';', ';')]);
        self.show(
            &fmt::from_fn(|f| {
                characters.clone().try_for_each(|character| write!(f, "{character}"))
            }),
            system.now(),
        );
        self.waiters = self.waiters.and(system.waiter());
        Ok(())
    }

    /// Returns how long the controller is now busy, or `None` if it had it all.
    fn send_next(&mut self, lcd: Lcd, system: &mut System<'_>) -> Result<Option<Duration>, Error> {
        let Some(transfer) = self.controller.next_transfer(&self.cells, self.config.size) else {
            return Ok(None);
        };
        wires::send(transfer, lcd, self.config.i2c_hz, system.hardware)
            .map(|()| Some(transfer.time()))
    }
}

impl Service for CharacterDisplay {
    type Config = Config;

    fn config(settings: &Settings) -> Config {
        let heal_every =
            (settings.refresh > 0).then(|| Duration::from_secs(settings.refresh.into()));
        Config { lcd: settings.lcd, size: settings.lcd_size, i2c_hz: settings.i2c_hz, heal_every }
    }

    fn release(&mut self, next: &Config, system: &mut System<'_>) {
        if (next.lcd, next.size) != (self.config.lcd, self.config.size) {
            self.claimed.release(system.hardware);
            *self = Self::default();
        }
    }

    fn configure(&mut self, config: Config, system: &mut System<'_>) -> Result<(), Error> {
        let is_new = core::mem::replace(&mut self.config, config).lcd.is_none();
        if is_new
            && let Some(Lcd::Pins(pins)) = config.lcd
            && let Err(error) =
                self.claimed.claim(pins, "the character display", LOW, system.hardware)
        {
            system.warn(format_args!("oled.lcd: {error}"));
            self.config.lcd = None;
        }
        if self.config.lcd.is_some() {
            self.next_transfer = Deadline::after(system.now(), POWER_UP_TIME);
        }
        Ok(())
    }

    fn commands<'a>() -> Commands<'a, Self> {
        const {
            &[&TextCommand::<Self> {
                usage: Usage::new("lcd", "TEXT", r"fill the character display; \n starts a row"),
                check: |_, _| Ok(()),
                act: Self::command,
            }]
        }
    }

    fn poll(&mut self, system: &mut System<'_>) {
        let (Some(lcd), now) = (self.config.lcd, system.now()) else { return };
        if self.next_transfer == Deadline::NEVER && self.next_heal.is_due(now) {
            self.controller = Hd44780::in_doubt();
            self.next_heal = Deadline::NEVER;
            self.wake(now);
        }
        let is_due = self.next_transfer.is_due(now);
        self.awaits_the_bus =
            is_due && matches!(lcd, Lcd::Backpack(_)) && system.hardware.i2c_is_busy();
        if !is_due || self.awaits_the_bus {
            return;
        }
        let outcome = self.send_next(lcd, system);
        self.next_transfer = Deadline::maybe_after(system.now(), outcome.unwrap_or(None));
        if let Err(error) = outcome {
            self.controller = Hd44780::in_doubt();
            system.fail(self.waiters, error);
            if !self.has_failed {
                system.warn(format_args!(
                    "oled.lcd: the backpack does not answer; `i2c scan` shows what does ({error})"
                ));
            }
        }
        self.has_failed = outcome.is_err();
        if self.next_transfer == Deadline::NEVER {
            self.waiters = Waiters::NONE;
            let next_heal = Deadline::maybe_after(now, self.config.heal_every);
            self.next_heal =
                if self.has_failed { next_heal } else { self.next_heal.min(next_heal) };
        }
    }

    fn deadline(&self) -> Deadline {
        match self.next_transfer {
            Deadline::NEVER => self.next_heal,
            _ if self.awaits_the_bus => Deadline::NEVER,
            next => next,
        }
    }

    fn waiters(&self) -> Waiters {
        self.waiters
    }
}
