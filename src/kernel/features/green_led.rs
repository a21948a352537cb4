//! The board's own LED: one short flash in two seconds while all is well, and a slow blink while the
//! panel does not answer.

use core::time::Duration;

use crate::kernel::{deadline::Deadline, service::*, settings::Arbiter};

const PERIOD_MS: u64 = 2000;

#[derive(Default)]
pub struct GreenLed {
    panel_is_missing: bool,
    pc_sleeps: bool,
    is_lit: bool,
    next_change: Deadline,
}

impl Feature for GreenLed {
    type Words = ();
    type Config = ();

    fn resolve((): &(), _: &dyn AllWords, _: &mut Arbiter<'_>) {}
}

impl Service for GreenLed {
    fn poll(&mut self, io: &mut Io<'_>) {
        let now = io.now().as_millis() as u64;
        let (phase, lit_ms) = (now % PERIOD_MS, if self.panel_is_missing { 1000 } else { 100 });
        let is_lit = phase < lit_ms;
        let shines = is_lit && !self.pc_sleeps;
        if core::mem::replace(&mut self.is_lit, shines) != shines {
            io.power().set_green_led(shines);
        }
        let next_ms = now - phase + if is_lit { lit_ms } else { PERIOD_MS };
        self.next_change = Deadline(Duration::from_millis(next_ms));
    }

    fn deadline(&self) -> Deadline {
        self.next_change
    }

    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        match *message {
            Message::PanelAnswers(answers) => self.panel_is_missing = !answers,
            Message::PcSleeps(sleeps) => self.pc_sleeps = sleeps,
            _ => return,
        }
        self.poll(io);
    }
}
