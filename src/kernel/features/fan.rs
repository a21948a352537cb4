//! The fan: channel 0 of a PCA9685, or P0 of a PCF8574. The address tells which it is.

use core::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::Duration,
};

use super::{general, screen};
use crate::{
    devices::{
        pca9685::{Channel, Pca9685},
        pcf8574::{self, Pcf8574},
    },
    kernel::{
        Error,
        deadline::Deadline,
        service::{
            hardware::{Buses, Delay, Hardware, I2cBus},
            *,
        },
        settings::{
            Arbiter,
            values::{address, byte, less_unit, named},
        },
        text::{Or, Print},
    },
};

const PWM_HZ: u32 = 50;
const CHECK_EVERY: Duration = Duration::from_secs(1);

// The curve, in thousandths of a degree. The chip throttles itself from 80 degrees.
const STARTS_AT: i32 = 50_000;
const FULL_AT: i32 = 75_000;
const HYSTERESIS: i32 = 4_000;
/// Below this the fan may stall.
const SLOWEST_PERCENT: i32 = 40;

words! {
    fan: u8 = 0x40, |text| address(text, 0x40..=0x77).or(address(text, 0x20..=0x27)), "0x40 to 0x77 for a PCA9685, or 0x20 to 0x27 for a PCF8574";
}

/// What decides the duty.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Control {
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

/// For a crash report, which cannot ask the service.
static HAS_BEEN_DRIVEN: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Config {
    pub address: u8,
    i2c_hz: u32,
    pub runs_from_boot: bool,
}

impl Config {
    /// Returns the duty that the fan really has: a PCF8574's is either off or on.
    fn drive(self, percent: u8, mut delay: Delay, buses: &mut dyn Buses) -> Result<u8, Error> {
        HAS_BEEN_DRIVEN.store(true, Relaxed);
        if pcf8574::ADDRESSES.contains(&self.address) {
            let bus = I2cBus(buses, self.i2c_hz.min(pcf8574::CLOCK_HZ));
            let on = percent > 0;
            // The fan runs while P0 is low.
            Pcf8574::new(bus, self.address).write(!u8::from(on))?;
            return Ok(if on { 100 } else { 0 });
        }
        let mut chip = Pca9685::new(I2cBus(buses, self.i2c_hz), self.address);
        // A brown-out would stop the fan unnoticed. Setting the chip up stops it too, so ask first.
        if !chip.is_running_at(PWM_HZ)? {
            chip.start(PWM_HZ, &mut delay)?;
        }
        chip.set_duty(Channel::LED0, percent)?;
        Ok(percent)
    }
}

/// The fan. It is left alone until it is given a [`Control`].
#[derive(Default)]
pub struct Fan {
    config: Config,
    control: Option<Control>,
    curve: Curve,
    /// What the chip was last told, unless it did not answer.
    percent: Option<u8>,
    next_check: Deadline,
    /// A check is due, but the panel has the bus.
    awaits_the_bus: bool,
}

impl Fan {
    /// The duty, or `None` if it has not been started or does not answer.
    pub fn percent(&self) -> Option<u8> {
        self.percent
    }

    /// Has it follow the temperature, unless it is running already.
    pub fn start(&mut self, io: &mut Io<'_>) {
        if self.control.is_none() {
            self.check(Control::Curve, io);
        }
    }

    /// Like `set`, for when nobody waits for the result.
    fn check(&mut self, control: Control, io: &mut Io<'_>) {
        // A missing fan shows on the status screen and in `state`.
        let _ = self.set(control, io);
    }

    fn set(&mut self, control: Control, io: &mut Io<'_>) -> Result<(), Error> {
        self.control = Some(control);
        self.awaits_the_bus = false;
        self.next_check = Deadline::after(io.now(), CHECK_EVERY);
        let percent = match control {
            Control::Curve => self.curve.percent(io.firmware().temperature()),
            Control::Held(percent) => percent,
        };
        let result = self.config.drive(percent, io.clock().delay(), io.buses());
        self.percent = result.ok();
        result.map(drop)
    }
}

impl Feature for Fan {
    type Words = Words;
    type Config = Config;

    const COMMANDS: Commands<Self> = &[&Command::<Self, _> {
        usage: Usage::new("fan", "auto|0-100", "follow the temperature, or hold a duty"),
        parse: |word| {
            let percent = byte(less_unit(word, "%")).filter(|&percent| percent <= 100);
            named(word, &[("auto", Control::Curve)]).or(percent.map(Control::Held))
        },
        act: |fan, io, control| Ok(fan.set(control, io)?),
    }];

    fn resolve(words: &Words, all: &dyn AllWords, arbiter: &mut Arbiter<'_>) -> Config {
        arbiter.take_address("fan", "the fan", words.fan());
        let runs_from_boot =
            all.of::<general::Words>().hat.is_some_and(|hat| hat.words.contains("fan="));
        Config { address: words.fan(), i2c_hz: all.of::<screen::Words>().i2c_hz(), runs_from_boot }
    }

    fn configure(&mut self, config: Config, _: &mut Io<'_>) {
        self.config = config;
        self.control = self.control.or(config.runs_from_boot.then_some(Control::Curve));
        self.next_check = Deadline::at_once_if(self.control.is_some());
    }

    /// Nothing will watch the temperature from now on.
    fn after_a_crash(config: &Config, hardware: &mut dyn Hardware) {
        if HAS_BEEN_DRIVEN.load(Relaxed) {
            let _there_is_nobody_to_tell = config.drive(100, hardware.delay(), hardware);
        }
    }
}

impl Service for Fan {
    fn poll(&mut self, io: &mut Io<'_>) {
        if let Some(control) = self.control.filter(|_| self.next_check.is_due(io.now())) {
            self.awaits_the_bus = io.buses().i2c_is_busy();
            if !self.awaits_the_bus {
                self.check(control, io);
            }
        }
    }

    fn deadline(&self) -> Deadline {
        if self.awaits_the_bus { Deadline::NEVER } else { self.next_check }
    }

    fn state(&self, io: &mut Io<'_>) {
        let (absence, mode) = match self.control {
            None => ("not started", "none"),
            Some(Control::Curve) => ("absent", "auto"),
            Some(Control::Held(_)) => ("absent", "held"),
        };
        writeln!(io, "fan: {}\nfan mode: {mode}", Or(self.percent, absence));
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
