//! The fan of the Waveshare Fan HAT: channel 0 of a PCA9685, at 50 Hz.

use core::time::Duration;

use super::{Error, crash, settings::Settings};
use crate::{
    arch::time::Instant,
    board::{Board, I2c},
    devices::pca9685::{Channel, Pca9685},
};

const PWM_HZ: u32 = 50;
const CHECK_EVERY: Duration = Duration::from_secs(1);
/// The chip is set up again this often, since a brown-out would stop the fan unnoticed.
const CHECKS_BETWEEN_SET_UPS: u8 = 30;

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

/// A fan under the kernel's care.
pub struct Fan {
    chip: Pca9685<I2c>,
    pub control: Control,
    curve: Curve,
    /// What the chip was last told, unless it did not answer.
    percent: Option<u8>,
    checks_until_set_up: u8,
    pub next_check: Instant,
}

impl Fan {
    pub fn new(board: &mut Board, settings: &Settings) -> Result<Self, Error> {
        let chip = Pca9685::new(board.i2c(settings.i2c_hz)?, settings.fan);
        crash::note_fan_started();
        Ok(Self {
            chip,
            control: Control::Curve,
            curve: Curve::default(),
            percent: None,
            checks_until_set_up: 0,
            next_check: Instant::now(),
        })
    }

    /// The duty, or `None` if no PCA9685 answers.
    pub fn percent(&self) -> Option<u8> {
        self.percent
    }

    /// Brings the duty up to date.
    pub fn check(&mut self, board: &Board) -> Result<(), Error> {
        self.next_check = Instant::now() + CHECK_EVERY;
        let percent = match self.control {
            Control::Curve => self.curve.percent(board.temperature().ok()),
            Control::Held(percent) => percent,
        };
        if self.percent.take().is_none() || self.checks_until_set_up == 0 {
            self.chip.start(PWM_HZ, &mut board.delay())?;
            self.checks_until_set_up = CHECKS_BETWEEN_SET_UPS;
        }
        self.checks_until_set_up -= 1;
        self.chip.set_duty(Channel::LED0, percent)?;
        self.percent = Some(percent);
        Ok(())
    }
}

/// For a kernel that can no longer watch the temperature.
pub fn run_flat_out(board: &mut Board, settings: &Settings) -> Result<(), Error> {
    let mut fan = Fan::new(board, settings)?;
    fan.control = Control::Held(100);
    fan.check(board)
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
