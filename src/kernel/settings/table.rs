//! The table of `oled.` words, and what they ask for.

use core::fmt;

use super::{
    App, Bus, Encoder, FileName, Layout, Lcd, Line, Matrix, Role, Switches,
    hats::{HATS, Hat},
    problem::{
        Cause::{self, BadValue},
        Problem, Report,
    },
    values::*,
    words::{self, Prefix},
};
use crate::{
    board::{ChipSelect, Gpio, UsbId},
    devices::oled::{Chip, Supply},
    display::{Font, Rotation},
    kernel::Key,
};

pub const DEFAULT_DC: Line = Line::Gpio(Gpio::pin::<25>());

const BUSES: [(&str, Bus); 4] =
    [("spi", Bus::Spi(DEFAULT_DC)), ("spi3", Bus::Spi3), ("i2c", Bus::I2c), ("none", Bus::None)];
const SUPPLIES: [(&str, Supply); 2] =
    [("internal", Supply::Internal), ("external", Supply::External)];
const FONTS: [(&str, Font); 3] = [("8x8", Font::WIDE), ("6x8", Font::NARROW), ("8x16", Font::TALL)];

/// A built-in font, and the file that is to take its place.
fn font(text: &str) -> Option<(Font, Option<FileName>)> {
    named(text, &FONTS)
        .map(|font| (font, None))
        .or_else(|| Some((Font::WIDE, Some(FileName::new(text)?))))
}

/// One setting.
struct Word {
    key: &'static str,
    /// What is said of a bad value.
    refusal: Cause,
    take: fn(&mut Requested, &str) -> Option<()>,
}

/// Makes a field of `Requested` and an entry of `WORDS` from each `key: type = parser, refusal;`.
macro_rules! words {
    ($($key:ident: $kind:ty = $parse:expr, $refusal:expr;)*) => {
        /// What the words ask for, before defaults and checks across settings.
        #[derive(Clone, Copy, Default)]
        pub struct Requested {
            $(pub $key: Option<$kind>,)*
        }

        impl Requested {
            /// Takes from `defaults` whatever is not requested here.
            pub fn or(self, defaults: &Self) -> Self {
                Self { $($key: self.$key.or(defaults.$key),)* }
            }

            /// Forgets whatever `other` has a word for.
            pub fn without(self, other: &Self) -> Self {
                Self { $($key: self.$key.filter(|_| other.$key.is_none()),)* }
            }
        }

        const WORDS: &[Word] = &[$(Word {
            key: stringify!($key),
            refusal: $refusal,
            take: |requested, text| {
                let parse: fn(&str) -> Option<$kind> = $parse;
                parse(text).map(|value| requested.$key = Some(value))
            },
        }),*];
    };
}

words! {
    app: App = |text| named(text, &App::NAMES), BadValue("demo, terminal, status, ldr, logo, testcard or pad");
    hat: &'static Hat = |text| HATS.iter().find(|hat| hat.name.eq_ignore_ascii_case(text)), Cause::UnknownHat;
    panel: (u32, u32) = size, BadValue("64x48, 128x64 or another size in multiples of 8, from 32x16 to 128x64");
    chip: Chip = chip, BadValue("ssd1306, sh1106, ssd1305, ssd1309 or ssd1315");
    offset: (u8, Option<u8>) = offset, BadValue("COLUMN or COLUMN,ROW");
    com: u8 = |text| byte(text).filter(|pins| pins & 0xF == 2).or(hex_byte(text)), BadValue("0x02, 0x12, 0x22 or 0x32");
    mirror: bool = switch, BadValue("on or off");
    vcc: Supply = |text| named(text, &SUPPLIES), BadValue("internal or external");
    bus: Bus = |text| named(text, &BUSES), BadValue("spi, spi3 or i2c, or none");
    dc: Line = line, BadValue("gpio0 to gpio27, or ce1");
    reset: Option<Line> = |text| or_none(text, line), BadValue("gpio0 to gpio27, ce1 or none");
    address: u8 = |text| address(text, 0x3C..=0x3D), BadValue("0x3c or 0x3d");
    i2c_hz: u32 = |text| hertz(text, 1_000_000), BadValue("10k to 1M");
    spi_hz: u32 = |text| hertz(text, 10_000_000), BadValue("10k to 10M");
    rotate: Rotation = rotation, BadValue("0, 90, 180 or 270");
    contrast: u8 = byte, BadValue("0 to 255");
    font: (Font, Option<FileName>) = font, BadValue("8x8, 6x8, 8x16, or a font file on the card such as korean.fnt");
    wrap: bool = |text| named(text, &[("words", true), ("edge", false)]), BadValue("words or edge");
    adc: Option<ChipSelect> = |text| or_none(text, select), BadValue("gpio0 to gpio27, ce0, ce1 or none");
    fan: u8 = |text| address(text, 0x40..=0x77).or(address(text, 0x20..=0x27)), BadValue("0x40 to 0x77 for a PCA9685, or 0x20 to 0x27 for a PCF8574");
    keys: Switches = |text| or_none(text, switches).map(Option::unwrap_or_default), BadValue("up:17,a:5 and so on; the keys are up, down, left, right, select, a, b and c");
    matrix: Option<Matrix> = |text| or_none(text, matrix), BadValue("ROWS/COLUMNS, as in 5,6/16,19, for at most 32 keys");
    debounce: u32 = |text| milliseconds(text).filter(|&time| time <= 1000), BadValue("0 to 1000 milliseconds");
    led: Option<Gpio> = |text| or_none(text, gpio), BadValue("gpio0 to gpio27, or none");
    refresh: u32 = seconds, BadValue("whole seconds, or 0 for never");
    sleep: u32 = seconds, BadValue("whole seconds, or 0 for never");
    watchdog: bool = switch, BadValue("on or off");
    loader: bool = switch, BadValue("on or off");
    lock: bool = switch, BadValue("on or off");
    usb: (bool, bool) = |text| named(text, &[("bios", (true, true))]).or(switch(text).map(|on| (on, false))), BadValue("on, off or bios");
    card: bool = switch, BadValue("on or off");
    layout: Layout = Layout::named, Cause::UnknownLayout;
    pace: u32 = |text| milliseconds(text).filter(|&time| time <= 1000), BadValue("0 to 1000 milliseconds");
    lamps: [Option<Gpio>; 3] = |text| or_none(text, lamps).map(Option::unwrap_or_default), BadValue("caps:5,num:6,scroll:13, or some of those");
    encoder: Option<Encoder> = |text| or_none(text, encoder), BadValue("two pins, as in 17,27, or 17,27/2 for two edges a detent");
    buzzer: Option<Gpio> = |text| or_none(text, gpio), BadValue("gpio0 to gpio27, or none");
    buzzer_rest: bool = |text| named(text, &[("low", false), ("high", true)]), BadValue("low or high");
    lcd: Option<Lcd> = |text| or_none(text, lcd), BadValue("an address from 0x20 to 0x27 or 0x38 to 0x3f, or the pins RS,E,D4,D5,D6,D7");
    lcd_size: (u8, u8) = |text| named(text, &[("16x2", (16, 2)), ("20x4", (20, 4))]), BadValue("16x2 or 20x4");
    usb_id: UsbId = usb_id, BadValue("VID:PID in hex, as in 1209:0001");
}

/// The name of a setting, without its `oled.`.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Name {
    /// By its place in the table.
    Word(u8),
    OfKey(Role, Key),
}

impl Name {
    pub fn parse(text: &[u8]) -> Option<Self> {
        if let Some((role, key)) = Role::split(text) {
            return Some(Self::OfKey(role, Key::named(str::from_utf8(key).ok()?)?));
        }
        let place = WORDS.iter().position(|word| word.key.as_bytes().eq_ignore_ascii_case(text));
        place.map(|place| Self::Word(place as u8))
    }

    /// These guard the card and the board, so neither the file nor a console may undo them.
    pub fn counts_only_in_cmdline(self) -> bool {
        matches!(self, Self::Word(place) if ["card", "loader", "lock"].contains(&WORDS[usize::from(place)].key))
    }

    pub(super) fn code(self) -> [u8; 2] {
        match self {
            Self::Word(place) => [u8::MAX, place],
            Self::OfKey(role, key) => [role as u8, key.index() as u8],
        }
    }

    pub(super) fn from_code([kind, place]: [u8; 2]) -> Self {
        let role = Role::ALL.get(usize::from(kind));
        role.map_or(Self::Word(place), |&role| Self::OfKey(role, Key::from_index(place.into())))
    }
}

impl fmt::Display for Name {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Word(place) => f.write_str(WORDS[usize::from(place)].key),
            Self::OfKey(role, key) => write!(f, "{}{key}", role.prefix()),
        }
    }
}

#[cfg(test)]
pub fn keys() -> impl Iterator<Item = &'static str> {
    WORDS.iter().map(|word| word.key)
}

impl Requested {
    pub fn read(command_line: &[u8], report: &mut Report<'_>) -> Self {
        let mut requested = Self::default();
        if words::is_utf16(command_line) {
            report(Problem::of_file(Cause::Utf16));
        }
        requested.take_all(words::settings(command_line, Prefix::Required), report);
        requested
    }

    pub fn take_all(&mut self, words: words::Words<'_>, report: &mut Report<'_>) {
        for word in words {
            match word {
                words::Word::Setting(key, value) => {
                    if let Err(cause) = self.take(key, value) {
                        report(Problem::of_word(key, value, cause));
                    }
                }
                words::Word::Stray { after, word } => {
                    report(Problem::of_word(after, word, Cause::Stray))
                }
            }
        }
    }

    /// With the HAT's words wherever there is no other, and whether the HAT has a fan.
    pub(super) fn with_the_hat(&self) -> (Self, bool) {
        let mut of_the_hat = Self::default();
        let words = self.hat.map_or("", |hat| hat.words);
        of_the_hat.take_all(words::settings(words.as_bytes(), Prefix::Optional), &mut |_| {});
        (self.or(&of_the_hat), of_the_hat.fan.is_some())
    }

    /// What a key is given is only looked at. The bindings keep it.
    pub(super) fn take(&mut self, key: &[u8], value: &[u8]) -> Result<Name, Cause> {
        let name = Name::parse(key).ok_or(Cause::UnknownKey)?;
        let text = str::from_utf8(value);
        match name {
            Name::OfKey(..) => text.map(drop).map_err(|_| BadValue("UTF-8"))?,
            Name::Word(place) => {
                let word = &WORDS[usize::from(place)];
                (word.take)(self, text.unwrap_or("")).ok_or(word.refusal)?
            }
        }
        Ok(name)
    }
}

/// Each word that has a known name, with its value.
pub fn named_values(words: words::Words<'_>) -> impl Iterator<Item = (Name, &str)> {
    words.pairs().filter_map(|(key, value)| Some((Name::parse(key)?, str::from_utf8(value).ok()?)))
}
