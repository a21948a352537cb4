//! What a user can do to the mocked hardware: as a flag, or as a line that starts with `@`.

use std::time::Duration;

use anyhow::{Context, Result};
use oledpi_mock::{oled::PanelFault, sd::CardFault};

use super::ChipValues;
use crate::input::words::{duration, one_of};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Panel(PanelFault),
    /// The kernel jumps to address 0 in the middle of its next transfer to the panel.
    Exception,
    /// The kernel spins for ever.
    Hang,
    /// The Pi is switched off and on.
    PowerCycle,
    /// Every register of the USB controller reads 0.
    DeadUsb,
}

/// What happens at the PC's end of the USB cable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cable {
    Unplug,
    Plug,
    Suspend,
    Resume,
    Reset,
}

/// What happens to the card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CardEvent {
    Pull,
    Insert,
    Fault(Option<CardFault>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Directive {
    Adc {
        channel: usize,
        value: u16,
    },
    /// `None` leaves the pin open.
    Gpio {
        pin: u8,
        level: Option<bool>,
    },
    I2c(ChipValues),
    /// Closes a switch (`true`), opens it, or with `None` does both.
    Key(String, Option<bool>),
    /// So many detents of the encoder, clockwise.
    Turn(i32),
    /// In thousandths of a degree; `None` is a sensor that does not answer.
    Temperature(Option<i32>),
    /// The firmware's throttling flags.
    Throttled(u32),
    Fault(Fault),
    Usb(Cable),
    Card(CardEvent),
    Wait(Duration),
}

type Parser = fn(&str) -> Result<Directive>;

/// Each directive's name, an example of its argument, and its parser.
pub const DIRECTIVES: &[(&str, &str, Parser)] = &[
    ("gpio", "17=0", Directive::gpio),
    ("key", "a", Directive::key),
    ("turn", "-2", Directive::turn),
    ("i2c", "0x76:fa=81", |text| ChipValues::parse(text).map(Directive::I2c)),
    ("adc", "0=512", Directive::adc),
    ("temperature", "71", Directive::temperature),
    ("throttled", "5", Directive::throttled),
    ("fault", "power-loss", Directive::fault),
    ("usb", "unplug", Directive::usb),
    ("card", "pull", Directive::card),
    ("wait", "2s", |text| duration(text).map(Directive::Wait)),
];

impl Directive {
    /// Reads a line such as `adc 0=512`, after its `@`.
    pub fn parse(line: &str) -> Result<Self> {
        let line = line.trim();
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let known = DIRECTIVES.iter().find(|(known, ..)| known.eq_ignore_ascii_case(name));
        let (.., parse) = known.with_context(|| {
            let forms: Vec<_> =
                DIRECTIVES.iter().map(|(name, example, _)| format!("@{name} {example}")).collect();
            format!("unknown directive @{name}; the forms are {}", forms.join(", "))
        })?;
        parse(argument.trim()).with_context(|| format!("@{line}"))
    }

    pub fn gpio(text: &str) -> Result<Self> {
        let levels = [("0", Some(false)), ("1", Some(true)), ("open", None)];
        let parsed = text.to_ascii_lowercase().split_once('=').and_then(|(pin, level)| {
            let pin = pin.trim().trim_start_matches("gpio").parse().ok().filter(|&pin| pin < 28)?;
            Some(Self::Gpio { pin, level: one_of(level.trim(), &levels).ok()? })
        });
        parsed.context("use PIN=0, PIN=1 or PIN=open, with a GPIO number from 0 to 27")
    }

    fn key(text: &str) -> Result<Self> {
        let (name, way) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
        let way = one_of(way.trim(), &[("", None), ("down", Some(true)), ("up", Some(false))]);
        Ok(Self::Key(
            name.to_ascii_lowercase(),
            way.ok().context("use NAME, NAME down or NAME up")?,
        ))
    }

    fn turn(text: &str) -> Result<Self> {
        let detents = text.parse().ok().filter(|detents| (-1000..=1000).contains(detents));
        detents.map(Self::Turn).context("use up to 1000 detents, and a minus for anticlockwise")
    }

    pub fn adc(text: &str) -> Result<Self> {
        let parsed = text.split_once('=').and_then(|(channel, value)| {
            let channel = channel.trim().parse().ok().filter(|&channel| channel < 8)?;
            Some(Self::Adc {
                channel,
                value: value.trim().parse().ok().filter(|&value| value < 1024)?,
            })
        });
        parsed.context("use CHANNEL=VALUE, with a channel from 0 to 7 and a value from 0 to 1023")
    }

    pub fn temperature(text: &str) -> Result<Self> {
        if text == "none" {
            return Ok(Self::Temperature(None));
        }
        let degrees = text.parse::<f64>().ok().filter(|degrees| (-60.0..=150.0).contains(degrees));
        let degrees = degrees.context("use degrees Celsius from -60 to 150, or none")?;
        Ok(Self::Temperature(Some((degrees * 1000.0).round() as i32)))
    }

    pub fn throttled(text: &str) -> Result<Self> {
        let flags = u32::from_str_radix(text.trim_start_matches("0x"), 16);
        flags
            .map(Self::Throttled)
            .context("use the firmware's flags in hex: 1 is under-voltage, 4 throttled")
    }

    fn usb(text: &str) -> Result<Self> {
        let events = [
            ("unplug", Cable::Unplug),
            ("plug", Cable::Plug),
            ("suspend", Cable::Suspend),
            ("resume", Cable::Resume),
            ("reset", Cable::Reset),
        ];
        one_of(text, &events).map(Self::Usb)
    }

    fn card(text: &str) -> Result<Self> {
        let events = [
            ("pull", CardEvent::Pull),
            ("insert", CardEvent::Insert),
            ("slow", CardEvent::Fault(Some(CardFault::Slow))),
            ("failing", CardEvent::Fault(Some(CardFault::Failing))),
            ("dead", CardEvent::Fault(Some(CardFault::Dead))),
            ("healthy", CardEvent::Fault(None)),
        ];
        one_of(text, &events).map(Self::Card)
    }

    pub fn fault(text: &str) -> Result<Self> {
        let faults = [
            ("power-loss", Fault::Panel(PanelFault::PowerLoss)),
            ("corruption", Fault::Panel(PanelFault::Corruption)),
            ("scramble", Fault::Panel(PanelFault::Scramble)),
            ("unplug", Fault::Panel(PanelFault::Unplug)),
            ("plug", Fault::Panel(PanelFault::Plug)),
            ("exception", Fault::Exception),
            ("hang", Fault::Hang),
            ("power-cycle", Fault::PowerCycle),
            ("dead-usb", Fault::DeadUsb),
        ];
        one_of(text, &faults).map(Self::Fault)
    }
}
