//! What a program may ask for. The built-in apps have no more than this.

use core::{fmt, time::Duration};

use super::State;
use crate::{
    board::{Health, UsbStage},
    devices::mcp3008::Channel,
    display::Font,
    kernel::{
        Error, Key, Outcome,
        features::Features,
        notice,
        service::{Io, split},
        settings::{Matrix, Role, bindings},
        text::Print,
    },
};

/// What a [`Program`](super::Program) may ask for during an event. `writeln!` on it goes to the console.
///
/// It reaches what the settings describe. For hardware of its own, a program takes pins and buses
/// in `main`, so that in a test it can be given mocks instead.
pub struct Context<'a> {
    now: Duration,
    state: &'a mut State,
    features: &'a mut Features,
    io: Io<'a>,
    /// As it was at the start of the event.
    usb: Option<UsbStage>,
    wake_in: Option<Duration>,
    /// The first thing that it was asked for and could not do.
    refusal: Option<Error>,
}

impl<'a> Context<'a> {
    pub(in crate::kernel) fn new(
        state: &'a mut State,
        features: &'a mut Features,
        mut io: Io<'a>,
    ) -> Self {
        let usb = features.usb.stage(io.usb_device());
        Self { now: io.now(), state, features, io, usb, wake_in: None, refusal: None }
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
        self.state.font
    }

    /// The board's short name, such as `4B` or `Zero 2 W`, or `?`.
    pub fn model(&self) -> &'static str {
        self.io.firmware().identity().model
    }

    /// The core's clock, if the firmware tells.
    pub fn arm_megahertz(&self) -> Option<u32> {
        self.io.firmware().arm_megahertz()
    }

    /// The chip's temperature in thousandths of a degree Celsius, if the firmware tells.
    pub fn temperature(&self) -> Option<i32> {
        self.io.firmware().temperature()
    }

    /// What is holding the chip back, if the firmware tells.
    pub fn health(&self) -> Option<Health> {
        self.io.firmware().health()
    }

    /// Reads an input of the MCP3008 that `oled.adc` names.
    pub fn read_adc(&mut self, channel: Channel) -> Result<u16, Error> {
        self.features.adc.read(channel, &mut self.io)
    }

    /// Has the fan follow the temperature from now on, unless it is running already.
    pub fn start_fan(&mut self) {
        self.features.fan.start(&mut self.io);
    }

    /// The fan's duty, or `None` if it has not been started or does not answer.
    pub fn fan_percent(&self) -> Option<u8> {
        self.features.fan.percent()
    }

    /// How far USB has got, or `None` if `oled.usb` is off.
    pub fn usb(&self) -> Option<UsbStage> {
        self.usb
    }

    /// Has a console command run once this event is over, after those asked for before. If it fails, that
    /// is shown like any failure of the program. It is one command, so a semicolon in it is only text.
    pub fn run(&mut self, command: impl fmt::Display) {
        self.refusal = self.refusal.or(self.state.request(&command).err());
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
        if self.features.buzzer.is_there() {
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
        self.features.lcd.show(&text, self.io.now());
    }

    /// Counts as somebody's presence for `oled.sleep`, as a key does. It is for input of the program's own.
    pub fn keep_awake(&mut self) {
        self.features.screen.wake(&mut self.io);
    }

    /// What was last [stored](Self::store), even before the power went. It is empty at first, and also
    /// if the card cannot be read; [`try_load`](Self::try_load) tells the two apart.
    pub fn load(&mut self) -> &[u8] {
        self.load_after_a_picture().0
    }

    /// The same, but it fails if the card cannot be read. Until a later load has succeeded, no
    /// [store](Self::store) replaces the bytes that the card holds.
    pub fn try_load(&mut self) -> Result<&[u8], Error> {
        let (bytes, outcome) = self.load_after_a_picture();
        outcome.map(|()| bytes)
    }

    /// A dead card takes seconds, and the panel must not be dark for those.
    fn load_after_a_picture(&mut self) -> (&[u8], Result<(), Error>) {
        let Features { screen, store, .. } = self.features;
        if self.state.first_picture.is_none() && store.must_read(&self.io) {
            screen.draw(&self.io, |frame| notice::show(frame, &"Reading the card"));
            self.state.finish_the_picture(screen, &mut self.io);
        }
        store.load(&mut self.io)
    }

    /// Keeps up to 4 KiB on the card, in the place of the last. They are written within half a second.
    pub fn store(&mut self, bytes: &[u8]) {
        self.refusal = self.refusal.or(self.features.store.store(bytes, self.io.now()).err());
    }

    /// Whether a key is down, as of this event.
    pub fn is_down(&self, key: Key) -> bool {
        self.state.down.contains(key)
    }

    /// Whether the settings give a key its pins.
    pub fn has_key(&self, key: Key) -> bool {
        self.features.keys.wiring.has(key)
    }

    /// The matrix that `oled.matrix` describes.
    pub fn matrix(&self) -> Option<Matrix> {
        self.features.keys.wiring.matrix
    }

    /// The name of the layer in force. It is empty if `settings.txt` has none.
    pub fn layer(&self) -> &str {
        self.io.shared.bindings.layer_name()
    }

    /// A key's label in that layer, or else the argument of its first command, or else nothing.
    pub fn label(&self, key: Key) -> &str {
        let (label, first) = (
            self.binding(Role::Label, key),
            bindings::commands(self.binding(Role::On, key)).next(),
        );
        let Some((name, argument)) = first.filter(|_| label.is_empty()).map(split) else {
            return label;
        };
        // A PC that is not trusted can still take a screenshot, and the text may be a password.
        let is_secret = self.state.is_locked && name.eq_ignore_ascii_case("type");
        if is_secret || argument.trim().is_empty() { name } else { argument.trim() }
    }

    fn binding(&self, role: Role, key: Key) -> &str {
        self.io.shared.bindings.get(self.io.shared.bindings.layer(), role, key)
    }

    /// Whether a key has a binding for a long press in that layer.
    pub fn has_long_binding(&self, key: Key) -> bool {
        !self.binding(Role::Long, key).is_empty()
    }

    /// Whether a key that is a toggle in that layer is on. A change is an [`Event::Layer`](super::Event::Layer).
    pub fn toggle(&self, key: Key) -> Option<bool> {
        self.io.shared.bindings.is_on(self.io.shared.bindings.layer(), key)
    }

    /// The next of a row of numbers that differs from boot to boot, and is the same in every test.
    /// It is not for secrets.
    pub fn random(&mut self) -> u32 {
        // SplitMix64.
        let state = self.state.random.get_or_insert_with(|| self.io.clock().seed());
        *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (*state ^ *state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 32) as u32
    }
}

impl fmt::Write for Context<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        // More than fits goes out at once.
        if let Some(held) = self.state.held_back.take_if(|held| held.len() + text.len() > 256) {
            self.io.print(&held);
        }
        match &mut self.state.held_back {
            Some(held) => held.print(text),
            None => self.io.print(text),
        }
        Ok(())
    }
}
