//! The pins of the 40-pin header: function, level and pull.

use core::{convert::Infallible, fmt, time::Duration};

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};

use super::soc::{Soc, peripheral};
use crate::arch::{
    lock::without_interrupts,
    mmio::{Block, Register},
    time,
};

#[repr(C)]
struct Registers {
    gpfsel: [Register; 7],
    gpset: [Register; 3],
    gpclr: [Register; 3],
    gplev: [Register; 3],
    _events: [Register; 21],
    /// BCM2837 only.
    gppud: Register,
    gppudclk: [Register; 19],
    /// BCM2711 only.
    gpio_pup_pdn_cntrl: [Register; 4],
}

fn registers() -> Block<Registers> {
    // SAFETY: this is the GPIO block's layout and offset, and it cannot write memory.
    unsafe { Block::at(peripheral(0x20_0000)) }
}

pub(super) fn levels() -> u32 {
    registers().gplev[0].read()
}

#[derive(Clone, Copy)]
pub(super) enum Function {
    Input = 0b000,
    Output = 0b001,
    Alt0 = 0b100,
    Alt5 = 0b010,
}

/// The resistor that holds an undriven pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pull {
    /// None: the pin floats.
    None,
    /// To 3.3 V.
    Up,
    /// To ground.
    Down,
}

/// A pin of the header, by its GPIO number.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Gpio(u8);

impl Gpio {
    /// GPIO `N`. A number that is not on the header does not compile.
    pub const fn pin<const N: u8>() -> Self {
        const { Self::new(N).expect("the header has GPIO0 to GPIO27") }
    }

    /// GPIO `number`, if it is 0 to 27.
    pub const fn new(number: u8) -> Option<Self> {
        if number <= 27 { Some(Self(number)) } else { None }
    }

    /// The GPIO number.
    pub const fn number(self) -> u8 {
        self.0
    }

    /// A pin that the board uses for itself. It cannot be read.
    pub(super) const fn off_the_header(number: u8) -> Self {
        Self(number)
    }

    pub(super) fn set_function(self, function: Function) {
        let index = usize::from(self.0 / 10);
        let shift = u32::from(self.0 % 10) * 3;
        // The key scanner changes other pins in the same register, from an interrupt.
        without_interrupts(|| registers().gpfsel[index].write_field(shift, 3, function as u32));
    }

    pub(crate) fn set_level(self, high: bool) {
        let gpio = registers();
        let banks = if high { &gpio.gpset } else { &gpio.gpclr };
        banks[usize::from(self.0 / 32)].write(1 << (self.0 % 32));
    }

    /// Drives a pin that the kernel has taken, or with `None` lets it float. The level goes first,
    /// so the pin never shows the other.
    pub(crate) fn drive(self, level: Option<bool>) {
        if let Some(high) = level {
            self.set_level(high);
        }
        self.set_function(if level.is_some() { Function::Output } else { Function::Input });
    }

    /// Makes a pin that the kernel has taken an input for a switch to ground.
    pub(crate) fn pull_up(self) {
        Input::new(self, Pull::Up);
    }

    pub(super) fn is_high(self) -> bool {
        levels() >> self.0 & 1 == 1
    }

    /// As at power-on.
    pub(super) fn reset_pull(self) {
        self.set_pull(if self.0 <= 8 { Pull::Up } else { Pull::Down });
    }

    /// The two chips number up and down the opposite way round.
    pub(super) fn set_pull(self, pull: Pull) {
        const SETTLE: Duration = Duration::from_micros(5);
        let gpio = registers();
        match Soc::detect() {
            Soc::Bcm2837 => {
                gpio.gppud.write(match pull {
                    Pull::None => 0,
                    Pull::Down => 1,
                    Pull::Up => 2,
                });
                time::delay(SETTLE);
                let clock = &gpio.gppudclk[usize::from(self.0 / 32)];
                clock.write(1 << (self.0 % 32));
                time::delay(SETTLE);
                gpio.gppud.write(0);
                clock.write(0);
            }
            Soc::Bcm2711 => {
                let code = match pull {
                    Pull::None => 0,
                    Pull::Up => 1,
                    Pull::Down => 2,
                };
                let index = usize::from(self.0 / 16);
                let shift = u32::from(self.0 % 16) * 2;
                gpio.gpio_pup_pdn_cntrl[index].write_field(shift, 2, code);
            }
        }
    }
}

impl fmt::Display for Gpio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "gpio{}", self.0)
    }
}

/// A pin that the kernel drives.
#[derive(Debug)]
pub struct Output(Gpio);

impl Output {
    pub(super) fn new(pin: Gpio, high: bool) -> Self {
        pin.drive(Some(high));
        Self(pin)
    }

    /// Drives the pin high or low.
    pub fn set(&mut self, high: bool) {
        self.0.set_level(high);
    }
}

impl ErrorType for Output {
    type Error = Infallible;
}

impl OutputPin for Output {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.set(false);
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.set(true);
        Ok(())
    }
}

/// A pin that the kernel reads.
#[derive(Debug)]
pub struct Input(Gpio);

impl Input {
    pub(super) fn new(pin: Gpio, pull: Pull) -> Self {
        pin.set_pull(pull);
        pin.set_function(Function::Input);
        Self(pin)
    }

    /// Whether the pin is high.
    pub fn get(&self) -> bool {
        self.0.is_high()
    }
}

impl ErrorType for Input {
    type Error = Infallible;
}

impl InputPin for Input {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.get())
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.get())
    }
}
