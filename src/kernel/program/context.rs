//! What a program may ask for. The built-in apps have no more than this.

use core::{fmt, time::Duration};

use crate::{
    board::{Health, UsbStage},
    devices::mcp3008::Channel,
    display::Font,
    kernel::{
        Error, Key, Outcome,
        hardware::Firmware,
        key::KeySet,
        settings::{KeyWiring, Matrix},
        text::Print,
    },
};

/// The runtime's side of a [`Context`].
pub trait Host: Print {
    fn firmware(&self) -> &dyn Firmware;
    fn read_adc(&mut self, channel: Channel) -> Result<u16, Error>;
    fn start_fan(&mut self);
    fn fan_percent(&self) -> Option<u8>;
    fn usb(&self) -> Option<UsbStage>;
    fn run(&mut self, command: &dyn fmt::Display) -> Result<(), Error>;
    fn has_a_buzzer(&self) -> bool;
    fn keep_awake(&mut self);
    fn show_on_lcd(&mut self, text: &dyn fmt::Display);
    fn load(&mut self) -> (&[u8], Result<(), Error>);
    fn store(&mut self, bytes: &[u8]) -> Result<(), Error>;
    /// Those that there are, and those that are down.
    fn keys(&self) -> (&KeyWiring, KeySet);
    fn layer(&self) -> &str;
    fn label(&self, key: Key) -> &str;
    fn random(&mut self) -> u32;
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
    /// The first thing that it was asked for and could not do.
    refusal: Option<Error>,
}

impl<'a> Context<'a> {
    pub(in crate::kernel) fn new(now: Duration, font: Font, host: &'a mut dyn Host) -> Self {
        Self { now, font, host, wake_in: None, refusal: None }
    }

    pub(in crate::kernel) fn wanted_tick(&self) -> Option<Duration> {
        self.wake_in
    }

    pub(in crate::kernel) fn outcome(&self) -> Outcome {
        Ok(self.refusal.map_or(Ok(()), Err)?)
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

    /// Has a console command run once this event is over, after those asked for before. If it fails, that
    /// is shown like any failure of the program. It is one command, so a semicolon in it is only text.
    pub fn run(&mut self, command: impl fmt::Display) {
        self.refusal = self.refusal.or(self.host.run(&command).err());
    }

    /// Sets the panel's brightness.
    pub fn set_contrast(&mut self, level: u8) {
        self.run(format_args!("contrast {level}"));
    }

    /// Switches the panel off, or on again.
    pub fn set_power(&mut self, on: bool) {
        self.run(if on { "power on" } else { "power off" });
    }

    /// Sounds a tone on the buzzer that `oled.buzzer` names, while the program goes on. Without a buzzer it
    /// does nothing.
    pub fn beep(&mut self, hz: u32, length: Duration) {
        if self.host.has_a_buzzer() {
            self.run(format_args!("beep {hz} {}", length.as_millis()));
        }
    }

    /// Types on the PC just this text: nothing in it is an escape or a command.
    pub fn type_text(&mut self, text: &str) {
        let escaped = fmt::from_fn(|f| {
            text.chars().try_for_each(|character| match character {
                '\\' => f.write_str(r"\\"),
                '\n' => f.write_str(r"\n"),
                _ => write!(f, "{character}"),
            })
        });
        self.run(format_args!("type {escaped}"));
    }

    /// Replaces what the character display shows, if `oled.lcd` names one. A line end starts the next row.
    pub fn show_on_lcd(&mut self, text: impl fmt::Display) {
        self.host.show_on_lcd(&text);
    }

    /// Counts as somebody's presence for `oled.sleep`, as a key does. It is for input of the program's own.
    pub fn keep_awake(&mut self) {
        self.host.keep_awake();
    }

    /// What was last [stored](Self::store), even before the power went. It is empty at first, and also
    /// if the card cannot be read; [`try_load`](Self::try_load) tells the two apart.
    pub fn load(&mut self) -> &[u8] {
        self.host.load().0
    }

    /// The same, but it fails if the card cannot be read. Until a later load has succeeded, no
    /// [store](Self::store) replaces the bytes that the card holds.
    pub fn try_load(&mut self) -> Result<&[u8], Error> {
        let (bytes, outcome) = self.host.load();
        outcome.map(|()| bytes)
    }

    /// Keeps up to 4 KiB on the card, in the place of the last. They are written within half a second.
    pub fn store(&mut self, bytes: &[u8]) {
        self.refusal = self.refusal.or(self.host.store(bytes).err());
    }

    /// Whether a key is down, as of this event.
    pub fn is_down(&self, key: Key) -> bool {
        self.host.keys().1.contains(key)
    }

    /// Whether the settings give a key its pins.
    pub fn has_key(&self, key: Key) -> bool {
        self.host.keys().0.has(key)
    }

    /// The matrix that `oled.matrix` describes.
    pub fn matrix(&self) -> Option<Matrix> {
        self.host.keys().0.matrix
    }

    /// The name of the layer in force. It is empty if `settings.txt` has none.
    pub fn layer(&self) -> &str {
        self.host.layer()
    }

    /// A key's label in that layer, or else the argument of its first command, or else nothing.
    pub fn label(&self, key: Key) -> &str {
        self.host.label(key)
    }

    /// The next of a row of numbers that differs from boot to boot, and is the same in every test.
    /// It is not for secrets.
    pub fn random(&mut self) -> u32 {
        self.host.random()
    }
}

impl fmt::Write for Context<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.host.print(text);
        Ok(())
    }
}
