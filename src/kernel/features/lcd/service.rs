//! The character display's part in the runtime. It sends one byte in a turn, so no key waits for it.

use core::{fmt, time::Duration};

use super::{
    cells::Cells,
    hd44780::Hd44780,
    wires::{self, Lcd},
};
use crate::kernel::{
    Error, Outcome,
    deadline::{Deadline, seconds_or_never},
    features::screen,
    service::*,
    settings::{
        Arbiter,
        values::{address, named, or_none, pins},
    },
    text::unescape,
};

const OWNER: &str = "the character display";
const POWER_UP_TIME: Duration = Duration::from_millis(100);
const NO_LCD: Error = Error::Other("no character display: set oled.lcd to its address or its pins");

words! {
    lcd: Option<Lcd> = None, |text| or_none(text, lcd), "an address from 0x20 to 0x27 or 0x38 to 0x3f, or the pins RS,E,D4,D5,D6,D7";
    lcd_size: (u8, u8) = (16, 2), |text| named(text, &[("16x2", (16, 2)), ("20x4", (20, 4))]), "16x2 or 20x4";
}

/// `0x27` or `25,24,23,17,18,22`
fn lcd(text: &str) -> Option<Lcd> {
    let backpack = address(text, 0x20..=0x27).or(address(text, 0x38..=0x3F));
    backpack.map(Lcd::Backpack).or_else(|| pins(text)?.into_array().ok().map(Lcd::Pins))
}

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Config {
    pub wiring: Option<Lcd>,
    pub size: (u8, u8),
    i2c_hz: u32,
    heal_every: Option<Duration>,
}

#[derive(Default)]
pub struct CharacterDisplay {
    config: Config,
    cells: Cells,
    controller: Hd44780,
    /// When the controller is ready for more, unless it has it all or does not answer.
    next_transfer: Deadline,
    next_heal: Deadline,
    awaits_the_bus: bool,
    has_failed: bool,
    callers: Callers,
    pc_sleeps: bool,
    /// Whether what it shows has come from a PC.
    is_the_pcs: bool,
}

impl CharacterDisplay {
    /// Nothing happens if there is none.
    pub fn show(&mut self, text: &dyn fmt::Display, now: Duration) {
        if self.config.wiring.is_some() {
            self.cells.write(text, self.config.size);
            self.is_the_pcs = false;
            self.wake(now);
        }
    }

    fn wake(&mut self, now: Duration) {
        if self.next_transfer == Deadline::NEVER && self.config.wiring.is_some() {
            self.next_transfer = Deadline(now);
        }
    }

    fn command(&mut self, io: &mut Io<'_>, text: &str) -> Outcome {
        self.config.wiring.ok_or(NO_LCD)?;
        let characters = unescape(text, &[('n', '\n'), (';', ';')]);
        self.show(
            &fmt::from_fn(|f| {
                characters.clone().try_for_each(|character| write!(f, "{character}"))
            }),
            io.now(),
        );
        self.is_the_pcs = io.note_who_shows();
        self.callers = self.callers.and(io.calling_console());
        Ok(())
    }

    /// Returns how long the controller is now busy, or `None` if it had it all.
    fn send_next(&mut self, lcd: Lcd, io: &mut Io<'_>) -> Result<Option<Duration>, Error> {
        let is_lit = self.cells.is_lit && !self.pc_sleeps;
        let Some(transfer) = self.controller.next_transfer(&self.cells, is_lit, self.config.size)
        else {
            return Ok(None);
        };
        wires::send(transfer, lcd, is_lit, self.config.i2c_hz, io).map(|()| Some(transfer.time()))
    }
}

impl Feature for CharacterDisplay {
    type Words = Words;
    type Config = Config;

    const COMMANDS: Commands<Self> = &[&TextCommand::<Self> {
        usage: Usage::new("lcd", "TEXT", r"fill the character display; \n starts a row")
            .with_any_text(),
        check: |_, _| Ok(()),
        act: Self::command,
    }];

    fn needs_i2c(words: &Words) -> bool {
        matches!(words.lcd(), Some(Lcd::Backpack(_)))
    }

    fn resolve(words: &Words, all: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Config {
        let wiring = words.lcd().filter(|&lcd| match lcd {
            Lcd::Backpack(address) => arbiter.take_address("lcd", OWNER, address),
            Lcd::Pins(pins) => arbiter.take("lcd", OWNER, pins),
        });
        let screen = all.of::<screen::Words>();
        let heal_every = seconds_or_never(screen.refresh());
        Config { wiring, size: words.lcd_size(), i2c_hz: screen.i2c_hz(), heal_every }
    }

    fn configure(&mut self, config: Config, io: &mut Io<'_>) {
        if (config.wiring, config.size) != (self.config.wiring, self.config.size) {
            *self = Self { pc_sleeps: self.pc_sleeps, ..Self::default() };
            if let Some(Lcd::Pins(pins)) = config.wiring {
                pins.into_iter().for_each(|pin| io.pins().drive_pin(pin, Some(false)));
            }
        }
        self.config = config;
        self.next_transfer = Deadline::maybe_after(io.now(), config.wiring.map(|_| POWER_UP_TIME));
    }
}

impl Service for CharacterDisplay {
    fn poll(&mut self, io: &mut Io<'_>) {
        let (Some(lcd), now) = (self.config.wiring, io.now()) else { return };
        if self.next_transfer == Deadline::NEVER && self.next_heal.is_due(now) {
            self.controller = Hd44780::in_doubt();
            self.next_heal = Deadline::NEVER;
            self.wake(now);
        }
        let is_due = self.next_transfer.is_due(now);
        self.awaits_the_bus = is_due && matches!(lcd, Lcd::Backpack(_)) && io.buses().i2c_is_busy();
        if !is_due || self.awaits_the_bus {
            return;
        }
        let outcome = self.send_next(lcd, io);
        self.next_transfer = Deadline::maybe_after(io.now(), outcome.unwrap_or(None));
        if let Err(error) = outcome {
            self.controller = Hd44780::in_doubt();
            io.fail(self.callers, error);
            if !self.has_failed {
                io.warn(format_args!(
                    "oled.lcd: the backpack does not answer; `i2c scan` shows what does ({error})"
                ));
            }
        }
        self.has_failed = outcome.is_err();
        if self.next_transfer == Deadline::NEVER {
            self.callers = Callers::NONE;
            let next_heal = Deadline::maybe_after(now, self.config.heal_every);
            self.next_heal =
                if self.has_failed { next_heal } else { self.next_heal.min(next_heal) };
        }
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        match message {
            Message::Show(characters, _) => {
                (self.cells, self.is_the_pcs) = (Cells::copy_of(characters, self.config.size), true)
            }
            Message::Stale if self.is_the_pcs => self.cells = Cells::default(),
            Message::PcSleeps(sleeps) => self.pc_sleeps = *sleeps,
            _ => return,
        }
        self.wake(io.now());
    }

    fn deadline(&self) -> Deadline {
        match self.next_transfer {
            Deadline::NEVER => self.next_heal,
            _ if self.awaits_the_bus => Deadline::NEVER,
            next => next,
        }
    }

    fn busy_for(&self) -> Callers {
        self.callers
    }
}
