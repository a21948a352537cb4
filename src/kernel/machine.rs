//! What the runtime is given: the time, the console and the buses. On a Pi that is the real thing,
//! and in a test the harness.

use core::{cell::RefMut, fmt, time::Duration};

use super::{Error, Key, settings::Settings};
use crate::{
    board::{firmware::Health, uart::Received},
    devices::{
        mcp3008::Channel,
        oled::{Costs, Interface, Traffic},
    },
};

pub const NO_ADC: Error = Error::Other("no ADC: set oled.adc to the MCP3008's chip select");

/// Which board it is.
pub struct Identity {
    pub model: &'static str,
    pub soc: &'static str,
    pub core_hz: u32,
    pub arm_megahertz: Option<u32>,
}

/// The serial line, and the way for another kernel to come in by it.
pub trait Port {
    fn receive(&self) -> Option<Received>;
    fn print(&self, text: &str) -> fmt::Result;

    fn can_reach(&self, baud: u32) -> bool;
    /// What has been printed goes out at the old rate first.
    fn set_baud(&self, baud: u32);

    /// Where the next kernel is gathered, if this one can start another.
    fn staging(&self) -> Option<RefMut<'_, [u8]>>;
    /// Starts the kernel in the first `length` bytes there.
    fn start_staged(&self, length: usize);
}

/// Every method takes `&self`, since the runtime and the apps share the one machine.
pub trait Machine {
    /// The time since boot.
    fn now(&self) -> Duration;

    fn port(&self) -> &dyn Port;
    fn panel(&self) -> RefMut<'_, dyn Interface<Error = Error>>;

    /// A key that has gone down (`true`) or up.
    fn next_key(&self) -> Option<(Key, bool)>;
    /// Gives up all its pins, and takes those of `settings`. If that fails, nothing changes.
    fn rewire(&self, settings: &Settings) -> Result<(), Error>;
    fn set_green_led(&self, lit: bool);

    /// Reboots in `seconds`, unless this is called again first.
    fn feed_watchdog(&self, seconds: u8);
    fn reboot(&self);

    fn identity(&self) -> Identity;
    /// In thousandths of a degree.
    fn temperature(&self) -> Option<i32>;
    fn health(&self) -> Option<Health>;

    /// `None` while the LED's pin is released.
    fn led(&self) -> Option<bool>;
    fn set_led(&self, lit: Option<bool>) -> Result<(), Error>;
    fn read_adc(&self, channel: Channel) -> Result<u16, Error>;
    /// Returns the duty that the fan really has.
    fn drive_fan(&self, percent: u8) -> Result<u8, Error>;
    /// Whether a chip answers at this I2C address.
    fn probe(&self, address: u8) -> Result<bool, Error>;
}

/// A machine's console.
pub struct Console<'a>(pub &'a dyn Port);

impl fmt::Write for Console<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.0.print(text)
    }
}

/// A machine's bus to the panel.
pub struct PanelLink<'a>(pub &'a dyn Machine);

impl Interface for PanelLink<'_> {
    type Error = Error;

    fn costs(&self) -> Costs {
        self.0.panel().costs()
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Error> {
        self.0.panel().write(commands, data)
    }

    fn finish(&mut self) -> Result<Traffic, Error> {
        self.0.panel().finish()
    }
}
