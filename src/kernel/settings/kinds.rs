//! The settings in force, and the kinds of their values.

use core::fmt;

use super::{Encoder, FileName, Layout, Matrix, Switches};
use crate::{
    board::{ChipSelect, Gpio, UsbId},
    devices::oled::Panel,
    display::{Display, Font, Rotation},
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
    /// A picture that shows which setting is wrong.
    TestCard,
    /// The layer, and what each key does in it.
    Pad,
}

impl App {
    pub(in crate::kernel) const NAMES: [(&str, Self); 7] = [
        ("demo", Self::Demo),
        ("terminal", Self::Terminal),
        ("status", Self::Status),
        ("ldr", Self::Ldr),
        ("logo", Self::Logo),
        ("testcard", Self::TestCard),
        ("pad", Self::Pad),
    ];

    pub(in crate::kernel) const fn name(self) -> &'static str {
        Self::NAMES[self as usize].0
    }
}

impl fmt::Display for App {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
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
    /// There is no panel, and its pins are free.
    None,
}

impl Bus {
    pub(in crate::kernel) fn is_spi(self) -> bool {
        matches!(self, Self::Spi(_) | Self::Spi3)
    }
}

/// How a character display is connected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lcd {
    /// Through a PCF8574 with this address.
    Backpack(u8),
    /// RS, E, and D4 to D7.
    Pins([Gpio; 6]),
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
    /// `oled.panel`, `oled.chip`, `oled.offset`, `oled.com`, `oled.mirror` and `oled.vcc`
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
    /// `oled.font`, or 8x8 if that names a file
    pub font: Font,
    /// That file
    pub font_file: Option<FileName>,
    /// `oled.wrap`
    pub wraps_words: bool,
    /// `oled.adc`
    pub adc: Option<ChipSelect>,
    /// `oled.fan`, in seven bits
    pub fan: u8,
    /// Whether `oled.hat` names a HAT with a fan, which then runs from boot
    pub fan_runs_from_boot: bool,
    /// `oled.keys`
    pub keys: Switches,
    /// `oled.matrix`
    pub matrix: Option<Matrix>,
    /// `oled.debounce`, in milliseconds
    pub debounce: u32,
    /// `oled.led`
    pub led: Option<Gpio>,
    /// `oled.refresh`, in seconds; 0 is never
    pub refresh: u32,
    /// `oled.sleep`, in seconds; 0 is never
    pub sleep: u32,
    /// `oled.watchdog`
    pub watchdog: bool,
    /// `oled.loader`, unless `oled.lock` overrules it
    pub loader: bool,
    /// `oled.lock`
    pub lock: bool,
    /// `oled.usb`
    pub usb: bool,
    /// Whether that says `bios`
    pub usb_is_for_a_bios: bool,
    /// `oled.buzzer_rest`
    pub buzzer_rests_high: bool,
    /// `oled.usb_id`
    pub usb_id: UsbId,
    /// `oled.card`
    pub card: bool,
    /// `oled.layout`
    pub layout: Layout,
    /// `oled.pace`, in milliseconds
    pub pace: u32,
    /// `oled.lamps`: the pins for Num, Caps and Scroll Lock
    pub lamps: [Option<Gpio>; 3],
    /// `oled.encoder`
    pub encoder: Option<Encoder>,
    /// `oled.buzzer`
    pub buzzer: Option<Gpio>,
    /// `oled.lcd`
    pub lcd: Option<Lcd>,
    /// `oled.lcd_size`, in columns and rows
    pub lcd_size: (u8, u8),
}

/// Which wires reach the panel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct PanelWiring {
    pub bus: Bus,
    pub reset: Option<Line>,
    /// It counts on I2C only, and is 0 otherwise.
    pub address: u8,
}

impl Settings {
    pub(in crate::kernel) fn panel_wiring(&self) -> PanelWiring {
        let address = if self.bus == Bus::I2c { self.address } else { 0 };
        PanelWiring { bus: self.bus, reset: self.reset, address }
    }

    /// The fastest clock for the panel's bus.
    pub(in crate::kernel) fn panel_hz(&self) -> u32 {
        if self.bus == Bus::I2c { self.i2c_hz } else { self.spi_hz }
    }

    /// The display that they describe, on `interface`.
    pub(in crate::kernel) fn display<I>(&self, interface: I) -> Display<I> {
        let mut display = Display::new(interface, self.panel).with_contrast(self.contrast);
        display.set_rotation(self.rotation);
        display
    }
}
