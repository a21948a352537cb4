//! The `oled.` words of `cmdline.txt`.
//!
//! ```
//! use oledpi::kernel::settings::{Bus, Settings};
//!
//! let settings = Settings::parse(b"console=tty1 OLED.Bus=\"I2C\" oled.address=0x7A", &mut |_| {});
//! assert_eq!((settings.bus, settings.address), (Bus::I2c, 0x3D));
//! ```

mod pins;
mod problem;
pub(super) mod values;
mod words;

use core::fmt;

use problem::Cause;
pub(super) use problem::Excerpt;
pub use problem::Problem;

use crate::{
    board::{ChipSelect, Gpio},
    devices::oled::{Chip, Panel},
    display::{Font, Rotation},
};

/// What the standard kernel shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum App {
    /// A greeting, a counter and a scroller.
    Demo,
    /// Nothing, until a command draws.
    Terminal,
    /// The board's health and its fan.
    Status,
    /// A light sensor on the MCP3008.
    Ldr,
    /// The project's logo.
    Logo,
}

impl App {
    pub(super) const NAMES: [(&str, Self); 5] = [
        ("demo", Self::Demo),
        ("terminal", Self::Terminal),
        ("status", Self::Status),
        ("ldr", Self::Ldr),
        ("logo", Self::Logo),
    ];
}

impl fmt::Display for App {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(Self::NAMES[*self as usize].0)
    }
}

/// How the panel is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Bus {
    /// 4-wire SPI on CE0, with this D/C line.
    Spi(Line),
    /// 3-wire SPI on CE0.
    Spi3,
    /// I2C.
    I2c,
}

/// What drives the panel's D/C or reset input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Line {
    /// SPI0's second chip select, moved by its polarity bit.
    Ce1,
    /// A pin of its own.
    Gpio(Gpio),
}

impl From<Line> for ChipSelect {
    fn from(line: Line) -> Self {
        match line {
            Line::Ce1 => Self::Ce1,
            Line::Gpio(pin) => Self::Gpio(pin),
        }
    }
}

/// The settings in force. No two of them use the same pin.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// `oled.app`
    pub app: App,
    /// `oled.panel` and `oled.chip`
    pub panel: Panel,
    /// `oled.bus` and `oled.dc`
    pub bus: Bus,
    /// `oled.reset`
    pub reset: Option<Line>,
    /// `oled.address`, in seven bits
    pub address: u8,
    /// `oled.i2c_hz`
    pub i2c_hz: u32,
    /// `oled.spi_hz`
    pub spi_hz: u32,
    /// `oled.rotate`
    pub rotation: Rotation,
    /// `oled.contrast`
    pub contrast: u8,
    /// `oled.font`
    pub font: Font,
    /// `oled.adc`
    pub adc: Option<ChipSelect>,
    /// `oled.fan`, in seven bits
    pub fan: u8,
    /// `oled.led`
    pub led: Option<Gpio>,
    /// `oled.refresh`, in seconds; 0 is never
    pub refresh: u32,
    /// `oled.sleep`, in seconds; 0 is never
    pub sleep: u32,
    /// `oled.watchdog`
    pub watchdog: bool,
}

/// What the words ask for, before defaults and checks across settings.
#[derive(Default)]
struct Wishes {
    app: Option<App>,
    size: Option<(u32, u32)>,
    chip: Option<Chip>,
    bus: Option<Bus>,
    dc: Option<Line>,
    reset: Option<Option<Line>>,
    address: Option<u8>,
    i2c_hz: Option<u32>,
    spi_hz: Option<u32>,
    rotation: Option<Rotation>,
    contrast: Option<u8>,
    font: Option<Font>,
    adc: Option<Option<ChipSelect>>,
    fan: Option<u8>,
    led: Option<Option<Gpio>>,
    refresh: Option<u32>,
    sleep: Option<u32>,
    watchdog: Option<bool>,
}

type Report<'a> = dyn FnMut(Problem<'_>) + 'a;

impl Settings {
    /// Reads a command line. Each word that cannot be followed goes to `report`, and its setting
    /// keeps the default. Of two words for one setting, the later wins.
    pub fn parse(command_line: &[u8], report: &mut dyn FnMut(Problem<'_>)) -> Self {
        let mut wishes = Wishes::default();
        if words::is_utf16(command_line) {
            report(Problem::of_file(Cause::Utf16));
        }
        for (key, value) in words::settings(command_line) {
            if let Err(cause) = wishes.take(key, value) {
                report(Problem::of_word(key, value, cause));
            }
        }
        wishes.resolve(report)
    }
}

impl Wishes {
    fn take(&mut self, key: &[u8], value: &[u8]) -> Result<(), Cause> {
        use values::*;
        fn set<T>(slot: &mut Option<T>, value: Option<T>, hint: &'static str) -> Result<(), Cause> {
            *slot = Some(value.ok_or(Cause::BadValue(hint))?);
            Ok(())
        }
        let mut key = heapless::Vec::<u8, 8>::from_slice(key).map_err(|_| Cause::UnknownKey)?;
        key.make_ascii_lowercase();
        let text = str::from_utf8(value).unwrap_or("");
        let chips = [("ssd1306", Chip::Ssd1306), ("sh1106", Chip::Sh1106)];
        let buses = [("spi", Bus::Spi(pins::DEFAULT_DC)), ("spi3", Bus::Spi3), ("i2c", Bus::I2c)];
        let fonts = [("8x8", Font::WIDE), ("6x8", Font::NARROW)];
        match &key[..] {
            b"app" => set(&mut self.app, named(text, &App::NAMES), APPS),
            b"panel" => set(&mut self.size, size(text), SIZES),
            b"chip" => set(&mut self.chip, named(text, &chips), "ssd1306 or sh1106"),
            b"bus" => set(&mut self.bus, named(text, &buses), "spi, spi3 or i2c"),
            b"dc" => set(&mut self.dc, line(text), "gpio0 to gpio27, or ce1"),
            b"reset" => set(&mut self.reset, or_none(text, line), "gpio0 to gpio27, ce1 or none"),
            b"address" => set(&mut self.address, address(text, 0x3C..=0x3D), "0x3c or 0x3d"),
            b"i2c_hz" => set(&mut self.i2c_hz, hertz(text, 400_000), "10k to 400k"),
            b"spi_hz" => set(&mut self.spi_hz, hertz(text, 10_000_000), "10k to 10M"),
            b"rotate" => set(&mut self.rotation, rotation(text), ROTATIONS),
            b"contrast" => set(&mut self.contrast, byte(text), "0 to 255"),
            b"font" => set(&mut self.font, named(text, &fonts), "8x8 or 6x8"),
            b"adc" => {
                set(&mut self.adc, or_none(text, select), "gpio0 to gpio27, ce0, ce1 or none")
            }
            b"fan" => set(&mut self.fan, address(text, 0x40..=0x77), "0x40 to 0x77"),
            b"led" => set(&mut self.led, or_none(text, gpio), "gpio0 to gpio27, or none"),
            b"refresh" => set(&mut self.refresh, seconds(text), SECONDS),
            b"sleep" => set(&mut self.sleep, seconds(text), SECONDS),
            b"watchdog" => set(&mut self.watchdog, switch(text), "on or off"),
            _ => Err(Cause::UnknownKey),
        }
    }

    fn resolve(self, report: &mut Report<'_>) -> Settings {
        let chip = self.chip.unwrap_or(Chip::Ssd1306);
        let usual = if chip == Chip::Sh1106 { Panel::SH1106_128X64 } else { Panel::SSD1306_64X48 };
        let panel =
            self.size.map_or(Some(usual), |(width, height)| Panel::find(chip, width, height));
        let panel = panel.unwrap_or_else(|| {
            report(Problem::of_setting("panel", Cause::NoSuchPanel(chip)));
            usual
        });

        let limit = chip.max_spi_hz();
        if self.spi_hz.is_some_and(|hz| hz > limit) {
            report(Problem::of_setting("spi_hz", Cause::TooFast(chip)));
        }

        let pins::Wiring { bus, reset, adc, led } = pins::assign(&self, report);
        let mut app = self.app.unwrap_or(App::Demo);
        if app == App::Ldr && adc.is_none() {
            report(Problem::of_setting("app", Cause::NeedsAdc));
            app = App::Demo;
        }
        Settings {
            app,
            panel,
            bus,
            reset,
            address: self.address.unwrap_or(0x3C),
            i2c_hz: self.i2c_hz.unwrap_or(400_000),
            spi_hz: self.spi_hz.map_or(limit, |hz| hz.min(limit)),
            rotation: self.rotation.unwrap_or_default(),
            contrast: self.contrast.unwrap_or(panel.contrast),
            font: self.font.unwrap_or(Font::WIDE),
            adc,
            fan: self.fan.unwrap_or(0x40),
            led,
            refresh: self.refresh.unwrap_or(5),
            sleep: self.sleep.unwrap_or(0),
            watchdog: self.watchdog.unwrap_or(false),
        }
    }
}
