//! The runtime's panel, with its upkeep: healing, sleep and statistics.

use core::time::Duration;

use embedded_graphics_core::prelude::*;

use super::{
    Error,
    machine::{Machine, PanelLink},
    settings::Settings,
    timer::Timer,
};
use crate::display::{self, Frame, Terminal};

pub type Display<'a> = display::Display<PanelLink<'a>>;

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

pub struct Screen<'a> {
    machine: &'a dyn Machine,
    pub terminal: Terminal<Display<'a>>,
    /// Why the last attempt to reach the panel failed.
    pub fault: Option<Error>,
    pub last_flush: Flush,
    pub flushes: u64,
    pub repairs: u64,
    repair_every: Option<Duration>,
    next_repair: Timer,
    sleep_after: Option<Duration>,
    sleep_at: Timer,
    asleep: bool,
    /// What `power` last asked for. Sleep does not change it.
    switched_on: bool,
}

impl<'a> Screen<'a> {
    pub fn new(machine: &'a dyn Machine, settings: &Settings) -> Self {
        let period = |seconds: u32| (seconds > 0).then(|| Duration::from_secs(seconds.into()));
        let repair_every = period(settings.refresh).map(|period| period - REPAIR_MARGIN);
        Self {
            machine,
            terminal: Terminal::with_font(settings.display(PanelLink(machine)), settings.font),
            fault: None,
            last_flush: Flush::default(),
            flushes: 0,
            repairs: 0,
            repair_every,
            next_repair: Timer::maybe_after(machine.now(), repair_every),
            sleep_after: period(settings.sleep),
            sleep_at: Timer::maybe_after(machine.now(), period(settings.sleep)),
            asleep: false,
            switched_on: true,
        }
    }

    /// Starts again with other settings. What commands have set stays, and so does the picture if it fits.
    pub fn reconfigure(&mut self, settings: &Settings) {
        let old = core::mem::replace(self, Self::new(self.machine, settings));
        if old.display().size() == self.display().size() {
            let picture: heapless::Vec<u8, 1024> = old.display().frame().bytes().collect();
            let _same_size = self.frame_mut().load(&picture);
            self.terminal.go_on_from(&old.terminal);
        }
        if !old.switched_on {
            let _noted = self.switch(false);
        }
        if old.display().is_inverted() {
            let _noted = self.send(&|display| display.set_inverted(true));
        }
    }

    pub fn display(&self) -> &Display<'a> {
        self.terminal.screen()
    }

    pub fn frame_mut(&mut self) -> &mut Frame {
        self.terminal.screen_mut().frame_mut()
    }

    /// Does something that reaches the panel, and notes whether the bus failed.
    #[inline(never)]
    pub fn send(
        &mut self,
        action: &dyn Fn(&mut Display<'a>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let result = action(self.terminal.screen_mut());
        match result {
            Ok(()) => self.fault = None,
            Err(error @ (Error::Spi(_) | Error::I2c(_))) => {
                self.fault = Some(error);
                self.next_repair =
                    self.next_repair.min(Timer::after(self.machine.now(), RETRY_EVERY));
            }
            Err(_) => {}
        }
        result
    }

    /// Shows the frame. A plain flush would leave an unchanged picture scrolling.
    pub fn show(&mut self) -> Result<(), Error> {
        if self.display().scrolling().is_some() {
            self.send(&Display::stop_scrolling)?;
        }
        let (bytes_before, started) = (self.display().traffic().bytes, self.machine.now());
        self.send(&Display::flush)?;
        let time = self.machine.now() - started;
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
        self.sleep_at = Timer::maybe_after(self.machine.now(), self.sleep_after);
        if core::mem::take(&mut self.asleep) {
            let _noted = self.switch(self.switched_on);
        }
    }

    /// When [`tend`](Self::tend) next has work.
    pub fn next_chore(&self) -> Timer {
        self.next_repair.min(self.sleep_at)
    }

    /// Does what is due. A failure is left in `fault`, and tried again.
    pub fn tend(&mut self) {
        if self.sleep_at.is_due(self.machine.now()) {
            (self.asleep, self.sleep_at) = (true, Timer::NEVER);
            let _noted = self.send(&|display| display.set_power(false));
        }
        if self.next_repair.is_due(self.machine.now()) {
            self.next_repair = Timer::maybe_after(self.machine.now(), self.repair_every);
            self.repairs += u64::from(self.send(&Display::repair).is_ok());
        }
    }
}
