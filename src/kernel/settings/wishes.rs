//! The table of `oled.` words, and what they ask for.

use super::{
    App, Bus, Line,
    problem::{Cause, Problem, Report},
    values::*,
    words,
};
use crate::{
    board::{ChipSelect, Gpio},
    devices::oled::{Chip, Supply},
    display::{Font, Rotation},
};

pub const DEFAULT_DC: Line = Line::Gpio(Gpio::pin::<25>());

const BUSES: [(&str, Bus); 3] =
    [("spi", Bus::Spi(DEFAULT_DC)), ("spi3", Bus::Spi3), ("i2c", Bus::I2c)];
const SUPPLIES: [(&str, Supply); 2] =
    [("internal", Supply::Internal), ("external", Supply::External)];
const FONTS: [(&str, Font); 2] = [("8x8", Font::WIDE), ("6x8", Font::NARROW)];

/// One setting.
struct Word {
    key: &'static str,
    /// The values that would do.
    hint: &'static str,
    take: fn(&mut Wishes, &str) -> Option<()>,
}

/// Makes a field of `Wishes` and an entry of `WORDS` from each `key: type = parser, hint;`.
macro_rules! words {
    ($($key:ident: $kind:ty = $parse:expr, $hint:literal;)*) => {
        /// What the words ask for, before defaults and checks across settings.
        #[derive(Clone, Copy, Default)]
        pub struct Wishes {
            $(pub $key: Option<$kind>,)*
        }

        const WORDS: &[Word] = &[$(Word {
            key: stringify!($key),
            hint: $hint,
            take: |wishes, text| {
                let parse: fn(&str) -> Option<$kind> = $parse;
                parse(text).map(|value| wishes.$key = Some(value))
            },
        }),*];
    };
}

words! {
    app: App = |text| named(text, &App::NAMES), "demo, terminal, status, ldr or logo";
    panel: (u32, u32) = size, "64x48, 128x64 or another size in multiples of 8, from 32x16 to 128x64";
    chip: Chip = chip, "ssd1306, sh1106, ssd1305, ssd1309 or ssd1315";
    offset: (u8, Option<u8>) = offset, "COLUMN or COLUMN,ROW";
    com: u8 = |text| byte(text).filter(|pins| pins & 0xF == 2).or(hex_byte(text)), "0x02, 0x12, 0x22 or 0x32";
    mirror: bool = switch, "on or off";
    vcc: Supply = |text| named(text, &SUPPLIES), "internal or external";
    bus: Bus = |text| named(text, &BUSES), "spi, spi3 or i2c";
    dc: Line = line, "gpio0 to gpio27, or ce1";
    reset: Option<Line> = |text| or_none(text, line), "gpio0 to gpio27, ce1 or none";
    address: u8 = |text| address(text, 0x3C..=0x3D), "0x3c or 0x3d";
    i2c_hz: u32 = |text| hertz(text, 1_000_000), "10k to 1M";
    spi_hz: u32 = |text| hertz(text, 10_000_000), "10k to 10M";
    rotate: Rotation = rotation, "0, 90, 180 or 270";
    contrast: u8 = byte, "0 to 255";
    font: Font = |text| named(text, &FONTS), "8x8 or 6x8";
    adc: Option<ChipSelect> = |text| or_none(text, select), "gpio0 to gpio27, ce0, ce1 or none";
    fan: u8 = |text| address(text, 0x40..=0x77), "0x40 to 0x77";
    led: Option<Gpio> = |text| or_none(text, gpio), "gpio0 to gpio27, or none";
    refresh: u32 = seconds, "whole seconds, or 0 for never";
    sleep: u32 = seconds, "whole seconds, or 0 for never";
    watchdog: bool = switch, "on or off";
}

impl Wishes {
    pub fn read(command_line: &[u8], report: &mut Report<'_>) -> Self {
        let mut wishes = Self::default();
        if words::is_utf16(command_line) {
            report(Problem::of_file(Cause::Utf16));
        }
        for (key, value) in words::settings(command_line) {
            if let Err(cause) = wishes.take(key, value) {
                report(Problem::of_word(key, value, cause));
            }
        }
        wishes
    }

    fn take(&mut self, key: &[u8], value: &[u8]) -> Result<(), Cause> {
        let word = WORDS.iter().find(|word| word.key.as_bytes().eq_ignore_ascii_case(key));
        let word = word.ok_or(Cause::UnknownKey)?;
        (word.take)(self, str::from_utf8(value).unwrap_or("")).ok_or(Cause::BadValue(word.hint))
    }
}
