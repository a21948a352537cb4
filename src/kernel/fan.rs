//! How fast the fan should run.

use core::time::Duration;

use super::{Error, machine::Machine, timer::Timer};

const CHECK_EVERY: Duration = Duration::from_secs(1);

// The curve, in thousandths of a degree. The chip throttles itself from 80 degrees.
const STARTS_AT: i32 = 50_000;
const FULL_AT: i32 = 75_000;
const HYSTERESIS: i32 = 4_000;
/// Below this the fan may stall.
const SLOWEST_PERCENT: i32 = 40;

/// What decides the duty.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Control {
    Curve,
    Held(u8),
}

/// Duty from temperature. It rises at once, and falls only once the chip has cooled by a margin.
#[derive(Default)]
struct Curve {
    followed: i32,
}

impl Curve {
    fn percent(&mut self, temperature: Option<i32>) -> u8 {
        let Some(temperature) = temperature else { return 100 };
        self.followed = self.followed.max(temperature).min(temperature.saturating_add(HYSTERESIS));
        if self.followed < STARTS_AT {
            return 0;
        }
        let warmth = self.followed.min(FULL_AT) - STARTS_AT;
        (SLOWEST_PERCENT + warmth * (100 - SLOWEST_PERCENT) / (FULL_AT - STARTS_AT)) as u8
    }
}

/// The fan. It is left alone until it is given a [`Control`].
pub struct Fan<'a> {
    machine: &'a dyn Machine,
    control: Option<Control>,
    curve: Curve,
    /// What the chip was last told, unless it did not answer.
    percent: Option<u8>,
    next_check: Timer,
}

impl<'a> Fan<'a> {
    pub fn new(machine: &'a dyn Machine) -> Self {
        Self {
            machine,
            control: None,
            curve: Curve::default(),
            percent: None,
            next_check: Timer::NEVER,
        }
    }

    pub fn control(&self) -> Option<Control> {
        self.control
    }

    /// The duty, or `None` if no fan answers.
    pub fn percent(&self) -> Option<u8> {
        self.percent
    }

    pub fn next_check(&self) -> Timer {
        self.next_check
    }

    pub fn set(&mut self, control: Control) -> Result<(), Error> {
        self.control = Some(control);
        self.next_check = Timer::after(self.machine.now(), CHECK_EVERY);
        let percent = match control {
            Control::Curve => self.curve.percent(self.machine.temperature()),
            Control::Held(percent) => percent,
        };
        let result = self.machine.drive_fan(percent);
        self.percent = result.ok();
        result.map(drop)
    }

    /// Brings the duty up to date, if it is time.
    pub fn tend(&mut self) {
        if let Some(control) = self.control.filter(|_| self.next_check.is_due(self.machine.now())) {
            // A missing fan shows on the status screen and in `state`.
            let _ = self.set(control);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_curve_rises_at_once_and_falls_late() {
        let mut curve = Curve::default();
        let degrees = [30, 49, 50, 47, 46, 45, 49, 60, 57, 55, 75, 90];
        let duties = degrees.map(|degrees| curve.percent(Some(degrees * 1000)));
        assert_eq!(duties, [0, 0, 40, 40, 40, 0, 0, 64, 64, 61, 100, 100]);
    }

    #[test]
    fn an_unknown_or_absurd_temperature_is_safe() {
        assert_eq!(Curve::default().percent(None), 100);
        assert_eq!(Curve::default().percent(Some(i32::MAX)), 100);
        assert_eq!(Curve::default().percent(Some(i32::MIN)), 0);
    }
}
