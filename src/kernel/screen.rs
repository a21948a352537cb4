//! The standard kernel's panel, with its upkeep: healing, sleep and statistics.

use core::time::Duration;

use super::{Error, Oled, settings::Settings};
use crate::{
    arch::time::Instant,
    display::{Frame, Terminal},
};

/// How often a panel that does not answer is tried again.
const RETRY_EVERY: Duration = Duration::from_millis(750);
/// A repair starts this much early: the bytes take time, and glass lights 100 ms after its command.
const REPAIR_MARGIN: Duration = Duration::from_millis(250);

/// One flush.
#[derive(Clone, Copy, Default)]
pub struct Flush {
    pub bytes: u64,
    pub time: Duration,
}

pub struct Screen {
    pub terminal: Terminal<Oled>,
    /// Why the last attempt to reach the panel failed.
    pub fault: Option<Error>,
    pub last_flush: Flush,
    pub flushes: u64,
    pub repairs: u64,
    repair_every: Option<Duration>,
    next_repair: Instant,
    sleep_after: Option<Duration>,
    sleep_at: Instant,
    asleep: bool,
    /// What `power` last asked for. Sleep does not change it.
    switched_on: bool,
}

fn after(period: Option<Duration>) -> Instant {
    period.map_or(Instant::NEVER, |period| Instant::now() + period)
}

impl Screen {
    pub fn new(display: Oled, settings: &Settings) -> Self {
        let period = |seconds: u32| (seconds > 0).then(|| Duration::from_secs(seconds.into()));
        let repair_every = period(settings.refresh).map(|period| period - REPAIR_MARGIN);
        Self {
            terminal: Terminal::with_font(display, settings.font),
            fault: None,
            last_flush: Flush::default(),
            flushes: 0,
            repairs: 0,
            repair_every,
            next_repair: after(repair_every),
            sleep_after: period(settings.sleep),
            sleep_at: after(period(settings.sleep)),
            asleep: false,
            switched_on: true,
        }
    }

    pub fn display(&self) -> &Oled {
        self.terminal.screen()
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        self.terminal.screen_mut().frame_mut()
    }

    /// Does something that reaches the panel, and notes whether the bus failed.
    pub fn send(&mut self, action: &dyn Fn(&mut Oled) -> Result<(), Error>) -> Result<(), Error> {
        let result = action(self.terminal.screen_mut());
        match result {
            Ok(()) => self.fault = None,
            Err(error @ (Error::Spi(_) | Error::I2c(_))) => {
                self.fault = Some(error);
                self.next_repair = self.next_repair.min(Instant::now() + RETRY_EVERY);
            }
            Err(_) => {}
        }
        result
    }

    pub fn flush(&mut self) -> Result<(), Error> {
        let (bytes_before, started) = (self.display().traffic().bytes, Instant::now());
        self.send(&Oled::flush)?;
        let time = started.elapsed();
        self.last_flush = Flush { bytes: self.display().traffic().bytes - bytes_before, time };
        self.flushes += 1;
        Ok(())
    }

    pub fn switch(&mut self, on: bool) -> Result<(), Error> {
        self.switched_on = on;
        self.send(&|display| display.set_power(on))
    }

    /// Somebody is there: wakes the panel, and starts the idle time again.
    pub fn wake(&mut self) {
        self.sleep_at = after(self.sleep_after);
        if core::mem::take(&mut self.asleep) {
            let _noted = self.switch(self.switched_on);
        }
    }

    /// When [`tend`](Self::tend) next has work.
    pub fn next_chore(&self) -> Instant {
        self.next_repair.min(self.sleep_at)
    }

    /// Does what is due. A failure is left in `fault`, and tried again.
    pub fn tend(&mut self) {
        if self.sleep_at.has_passed() {
            (self.asleep, self.sleep_at) = (true, Instant::NEVER);
            let _noted = self.send(&|display| display.set_power(false));
        }
        if self.next_repair.has_passed() {
            self.next_repair = after(self.repair_every);
            self.repairs += u64::from(self.send(&Oled::repair).is_ok());
        }
    }
}
