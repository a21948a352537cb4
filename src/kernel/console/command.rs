//! The commands, their syntax and their help.

use core::fmt::{self, Write};

use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig},
};

use super::{LONGEST_LINE, Rejection};
use crate::{
    devices::mcp3008::Channel,
    display::{Direction, Rotation},
    kernel::{
        fan::Control,
        settings::{App, values::*},
    },
};

const MOST_FRAME_BYTES: usize = LONGEST_LINE / 4 * 3;
const BASE64: GeneralPurpose = GeneralPurpose::new(
    &alphabet::STANDARD,
    GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
);

#[expect(clippy::large_enum_variant, reason = "there is no heap, and only one command at a time")]
pub enum Command<'a> {
    /// With its escapes still in it.
    Text(&'a str),
    Clear,
    Frame(heapless::Vec<u8, MOST_FRAME_BYTES>),
    App(App),
    Contrast(u8),
    Invert(bool),
    Rotate(Rotation),
    Power(bool),
    Scroll(Option<Direction>),
    /// `None` releases the pin.
    Led(Option<bool>),
    Adc(Channel),
    Fan(Control),
    I2cScan,
    Help,
    Info,
    State,
    Stats,
    Screenshot,
    ScreenshotBase64,
    Reboot,
}

/// Each command's name, arguments and purpose.
const SYNTAX: [(&str, &str, &str); 19] = [
    ("text", "STRING", r"write at the cursor; \n, \e and \\ are escapes"),
    ("clear", "", "blank the picture and home the cursor"),
    ("frame", "BASE64", "show a whole picture"),
    ("app", "demo|terminal|status|ldr|logo", "start an app"),
    ("contrast", "0-255", "set the brightness"),
    ("invert", "on|off", "swap lit and dark"),
    ("rotate", "0|90|180|270", "turn the picture clockwise"),
    ("power", "on|off", "wake the panel or put it to sleep"),
    ("scroll", "left|right|stop", "have the chip move the picture"),
    ("led", "on|off|release", "drive the LED, or make its pin an input"),
    ("adc", "0-7", "read a channel of the MCP3008"),
    ("fan", "auto|0-100", "follow the temperature, or hold a duty"),
    ("i2c", "scan", "list the addresses that answer"),
    ("info", "", "board, clocks, panel and wiring"),
    ("state", "", "picture size, app, LED and fan"),
    ("stats", "", "traffic to the panel"),
    ("screenshot", "[base64]", "print the picture"),
    ("reboot", "", "restart the board"),
    ("help", "", "this list"),
];

impl<'a> Command<'a> {
    pub fn parse(line: &'a str) -> Result<Self, Rejection<'a>> {
        let line = line.trim_ascii_start();
        let end = line.bytes().position(|byte| byte.is_ascii_whitespace()).unwrap_or(line.len());
        let (word, rest) = line.split_at_checked(end).unwrap_or((line, ""));
        let known = SYNTAX.iter().find(|(name, ..)| same(name, word));
        let &(name, usage, _) = known.ok_or(Rejection::UnknownCommand(word))?;

        let argument = rest.trim_ascii();
        let is = |word: &str| same(argument, word);
        let directions =
            [("left", Some(Direction::Left)), ("right", Some(Direction::Right)), ("stop", None)];
        let command = match name {
            // One space ends the name; any more are text.
            "text" => rest.get(1..).map(Self::Text),
            "frame" if !argument.is_empty() => Some(Self::Frame(decode(argument)?)),
            "app" => named(argument, &App::NAMES).map(Self::App),
            "contrast" => byte(argument).map(Self::Contrast),
            "invert" => switch(argument).map(Self::Invert),
            "rotate" => rotation(argument).map(Self::Rotate),
            "power" => switch(argument).map(Self::Power),
            "scroll" => named(argument, &directions).map(Self::Scroll),
            "led" if is("release") => Some(Self::Led(None)),
            "led" => switch(argument).map(|lit| Self::Led(Some(lit))),
            "adc" => byte(argument).and_then(Channel::new).map(Self::Adc),
            "fan" if is("auto") => Some(Self::Fan(Control::Curve)),
            "fan" => byte(less_unit(argument, "%"))
                .filter(|&percent| percent <= 100)
                .map(|percent| Self::Fan(Control::Held(percent))),
            "i2c" if is("scan") => Some(Self::I2cScan),
            "screenshot" if is("base64") => Some(Self::ScreenshotBase64),
            _ if !argument.is_empty() => None,
            "clear" => Some(Self::Clear),
            "info" => Some(Self::Info),
            "state" => Some(Self::State),
            "stats" => Some(Self::Stats),
            "screenshot" => Some(Self::Screenshot),
            "reboot" => Some(Self::Reboot),
            "help" => Some(Self::Help),
            _ => None,
        };
        command.ok_or(Rejection::BadArgument(argument, name, usage))
    }

    pub fn help(out: &mut dyn Write) -> fmt::Result {
        SYNTAX.iter().try_for_each(|(name, usage, purpose)| {
            writeln!(out, "  {name} {usage:width$} {purpose}", width = 33 - name.len())
        })
    }
}

fn decode(text: &str) -> Result<heapless::Vec<u8, MOST_FRAME_BYTES>, Rejection<'static>> {
    let mut bytes = heapless::Vec::from_array([0; MOST_FRAME_BYTES]);
    let length = BASE64.decode_slice(text, &mut bytes).map_err(|_| Rejection::BadBase64)?;
    bytes.truncate(length);
    Ok(bytes)
}

/// Gives `text` to `print` with `\n`, `\e` and `\\` replaced. Any other backslash stands for itself.
pub fn unescape(text: &str, print: &mut dyn FnMut(&str)) {
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let escape =
            characters.next_if(|next| character == '\\' && matches!(next, 'n' | 'e' | '\\'));
        let character = match escape {
            Some('n') => '\n',
            Some('e') => '\x1b',
            _ => character,
        };
        print(character.encode_utf8(&mut [0; 4]));
    }
}
