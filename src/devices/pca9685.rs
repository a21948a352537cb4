//! The PCA9685: sixteen 12-bit PWM outputs on I2C.

use core::fmt::Debug;

use embedded_hal::{delay::DelayNs, i2c::I2c, pwm};

const MODE1: u8 = 0x00;
const MODE2: u8 = 0x01;
const LED0_ON_L: u8 = 0x06;
const PRE_SCALE: u8 = 0xFE;

const MODE1_RESTART: u8 = 1 << 7;
const MODE1_AI: u8 = 1 << 5;
const MODE1_SLEEP: u8 = 1 << 4;
const MODE2_OUTDRV: u8 = 1 << 2;
/// In an ON or OFF count: the output stays that way for the whole period.
const FULL: u16 = 1 << 12;

/// Of one period.
const STEPS: u16 = 4096;

const OSCILLATOR_HZ: u32 = 25_000_000;
const OSCILLATOR_START_US: u32 = 500;

/// One of the sixteen outputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Channel(u8);

impl Channel {
    /// The first output.
    pub const LED0: Self = Self(0);

    /// Output `number`, if it is 0 to 15.
    pub const fn new(number: u8) -> Option<Self> {
        if number < 16 { Some(Self(number)) } else { None }
    }
}

/// The PWM controller.
pub struct Pca9685<I> {
    i2c: I,
    address: u8,
}

impl<I: I2c> Pca9685<I> {
    /// The chip at a 7-bit `address`. Nothing is sent.
    pub fn new(i2c: I, address: u8) -> Self {
        Self { i2c, address }
    }

    /// Starts the oscillator at about `hz` (24 to 1526), whatever state the chip was in.
    /// Outputs that were running stay off until [`set_duty`](Self::set_duty).
    pub fn start(&mut self, hz: u32, delay: &mut impl DelayNs) -> Result<(), I::Error> {
        // The chip ignores PRE_SCALE unless it sleeps.
        for write in [
            [MODE1, MODE1_AI | MODE1_SLEEP],
            [PRE_SCALE, prescale(hz)],
            [MODE2, MODE2_OUTDRV],
            [MODE1, MODE1_AI],
        ] {
            self.i2c.write(self.address, &write)?;
        }
        delay.delay_us(OSCILLATOR_START_US);
        Ok(())
    }

    /// Whether the chip is as [`start`](Self::start) left it. Asking does not disturb the outputs.
    pub fn is_running_at(&mut self, hz: u32) -> Result<bool, I::Error> {
        for (register, wanted) in
            [(MODE1, MODE1_AI), (MODE2, MODE2_OUTDRV), (PRE_SCALE, prescale(hz))]
        {
            let mut value = [0];
            self.i2c.write_read(self.address, &[register], &mut value)?;
            let ignored = if register == MODE1 { MODE1_RESTART } else { 0 };
            if value[0] & !ignored != wanted {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Keeps an output high for `percent` of each period. More than 100 counts as 100.
    pub fn set_duty(&mut self, channel: Channel, percent: u8) -> Result<(), I::Error> {
        let steps = if percent < 100 { u32::from(percent) * 4095 / 100 } else { STEPS.into() };
        self.set_steps(channel, steps as u16)
    }

    /// One output, with all its 4096 steps, for code that takes embedded-hal's `SetDutyCycle`. At 50 Hz,
    /// a servo's pulse of 1.5 ms is `set_duty_cycle_fraction(1500, 20_000)`.
    ///
    /// It borrows the chip. To keep several outputs, make a `Pca9685` for each on a shared bus, and
    /// use [`into_output`](Self::into_output).
    pub fn output(&mut self, channel: Channel) -> Output<&mut I> {
        Pca9685::new(&mut self.i2c, self.address).into_output(channel)
    }

    /// The same for good.
    pub fn into_output(self, channel: Channel) -> Output<I> {
        Output { chip: self, channel }
    }

    fn set_steps(&mut self, channel: Channel, steps: u16) -> Result<(), I::Error> {
        let (on, off) = match steps {
            0 => (0, FULL),
            STEPS.. => (FULL, 0),
            _ => (0, steps),
        };
        let [on_l, on_h] = on.to_le_bytes();
        let [off_l, off_h] = off.to_le_bytes();
        self.i2c.write(self.address, &[LED0_ON_L + 4 * channel.0, on_l, on_h, off_l, off_h])
    }
}

/// One output of a [`Pca9685`].
pub struct Output<I> {
    chip: Pca9685<I>,
    channel: Channel,
}

/// The bus failed under an [`Output`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct BusError<E>(pub E);

impl<E: Debug> pwm::Error for BusError<E> {
    fn kind(&self) -> pwm::ErrorKind {
        pwm::ErrorKind::Other
    }
}

impl<I: I2c> pwm::ErrorType for Output<I> {
    type Error = BusError<I::Error>;
}

impl<I: I2c> pwm::SetDutyCycle for Output<I> {
    fn max_duty_cycle(&self) -> u16 {
        STEPS
    }

    fn set_duty_cycle(&mut self, steps: u16) -> Result<(), Self::Error> {
        self.chip.set_steps(self.channel, steps).map_err(BusError)
    }
}

fn prescale(hz: u32) -> u8 {
    let ticks_per_second = 4096 * hz.clamp(24, 1526);
    ((OSCILLATOR_HZ + ticks_per_second / 2) / ticks_per_second - 1) as u8
}
