//! What a program may ask for. The built-in apps have no more than this.

use core::{fmt, time::Duration};

use crate::{
    board::{Health, UsbStage},
    devices::mcp3008::Channel,
    display::Font,
    kernel::{Error, hardware::Firmware, text::Print},
};

/// The runtime's side of a [`Context`].
pub trait Host: Print {
    fn firmware(&self) -> &dyn Firmware;
    fn read_adc(&mut self, channel: Channel) -> Result<u16, Error>;
    fn start_fan(&mut self);
    fn fan_percent(&self) -> Option<u8>;
    fn usb(&self) -> Option<UsbStage>;
}

/// What a [`Program`](super::Program) may ask for during an event. `writeln!` on it goes to the console.
///
/// It reaches what the settings describe. For hardware of its own, a program takes pins and buses
/// in `main`, so that in a test it can be given mocks instead.
pub struct Context<'a> {
    now: Duration,
    font: Font,
    host: &'a mut dyn Host,
    wake_in: Option<Duration>,
}

impl<'a> Context<'a> {
    pub(in crate::kernel) fn new(now: Duration, font: Font, host: &'a mut dyn Host) -> Self {
        Self { now, font, host, wake_in: None }
    }

    pub(in crate::kernel) fn wanted_tick(&self) -> Option<Duration> {
        self.wake_in
    }
}

impl Context<'_> {
    /// The time from boot to this event.
    pub fn now(&self) -> Duration {
        self.now
    }

    /// Asks for one [`Event::Tick`](super::Event::Tick), this long after [`now`](Self::now). It
    /// replaces any earlier request.
    pub fn wake_in(&mut self, time: Duration) {
        self.wake_in = Some(time);
    }

    /// The font that `oled.font` names.
    pub fn font(&self) -> Font {
        self.font
    }

    /// The board's short name, such as `4B` or `Zero 2 W`, or `?`.
    pub fn model(&self) -> &'static str {
        self.host.firmware().identity().model
    }

    /// The core's clock, if the firmware tells.
    pub fn arm_megahertz(&self) -> Option<u32> {
        self.host.firmware().arm_megahertz()
    }

    /// The chip's temperature in thousandths of a degree Celsius, if the firmware tells.
    pub fn temperature(&self) -> Option<i32> {
        self.host.firmware().temperature()
    }

    /// What is holding the chip back, if the firmware tells.
    pub fn health(&self) -> Option<Health> {
        self.host.firmware().health()
    }

    /// Reads an input of the MCP3008 that `oled.adc` names.
    pub fn read_adc(&mut self, channel: Channel) -> Result<u16, Error> {
        self.host.read_adc(channel)
    }

    /// Has the fan follow the temperature from now on, unless it is running already.
    pub fn start_fan(&mut self) {
        self.host.start_fan();
    }

    /// The fan's duty, or `None` if it has not been started or does not answer.
    pub fn fan_percent(&self) -> Option<u8> {
        self.host.fan_percent()
    }

    /// How far USB has got, or `None` if `oled.usb` is off.
    pub fn usb(&self) -> Option<UsbStage> {
        self.host.usb()
    }
}

impl fmt::Write for Context<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.host.print(text);
        Ok(())
    }
}
