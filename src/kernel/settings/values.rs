//! Values as people type them, in settings and in console commands. Case never matters.

use core::ops::RangeInclusive;

use super::Line;
use crate::{
    board::{ChipSelect, Gpio},
    display::Rotation,
};

const SLOWEST_BUS_HZ: u32 = 10_000;

pub fn without_prefix<'a>(text: &'a str, prefix: &str) -> Option<&'a str> {
    let (start, rest) = text.split_at_checked(prefix.len())?;
    start.eq_ignore_ascii_case(prefix).then_some(rest)
}

fn without_suffix<'a>(text: &'a str, suffix: &str) -> Option<&'a str> {
    let (rest, end) = text.split_at_checked(text.len().checked_sub(suffix.len())?)?;
    end.eq_ignore_ascii_case(suffix).then_some(rest)
}

/// `text` without `unit`, which it need not have.
pub fn less_unit<'a>(text: &'a str, unit: &str) -> &'a str {
    without_suffix(text, unit).unwrap_or(text)
}

pub fn digits(text: &str, radix: u32) -> Option<u32> {
    let mut value = None;
    for digit in text.bytes().map(char::from).filter(|&character| character != '_') {
        value =
            Some(u32::checked_mul(value.unwrap_or(0), radix)?.checked_add(digit.to_digit(radix)?)?);
    }
    value
}

/// Decimal, or hex after `0x`.
pub fn number(text: &str) -> Option<u32> {
    without_prefix(text, "0x").map_or_else(|| digits(text, 10), |hex| digits(hex, 16))
}

pub fn byte(text: &str) -> Option<u8> {
    number(text)?.try_into().ok()
}

pub fn named<T: Copy>(text: &str, names: &[(&str, T)]) -> Option<T> {
    names.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|&(_, value)| value)
}

pub fn switch(text: &str) -> Option<bool> {
    let is_one_of = |names: [&str; 4]| names.iter().any(|name| name.eq_ignore_ascii_case(text));
    let on = is_one_of(["on", "yes", "true", "1"]);
    (on || is_one_of(["off", "no", "false", "0"])).then_some(on)
}

pub fn or_none<T>(text: &str, parse: fn(&str) -> Option<T>) -> Option<Option<T>> {
    if text.eq_ignore_ascii_case("none") { Some(None) } else { parse(text).map(Some) }
}

pub fn seconds(text: &str) -> Option<u32> {
    named(text, &[("off", 0), ("never", 0)]).or_else(|| number(less_unit(text, "s")))
}

pub fn milliseconds(text: &str) -> Option<u32> {
    number(less_unit(text, "ms"))
}

/// Milliseconds, up to a second.
pub fn short_time(text: &str) -> Option<u32> {
    milliseconds(text).filter(|&time| time <= 1000)
}

pub fn rotation(text: &str) -> Option<Rotation> {
    Rotation::from_degrees(number(less_unit(text, "°"))?)
}

/// It may have spaces round it, as it does in a list in `settings.txt`.
pub fn gpio(text: &str) -> Option<Gpio> {
    let text = text.trim();
    let number = without_prefix(text, "gpio").or_else(|| without_prefix(text, "bcm"));
    Gpio::new(digits(number.unwrap_or(text), 10)?.try_into().ok()?)
}

pub fn line(text: &str) -> Option<Line> {
    named(text, &[("ce1", Line::Ce1)]).or_else(|| gpio(text).map(Line::Gpio))
}

pub fn select(text: &str) -> Option<ChipSelect> {
    named(text, &[("ce0", ChipSelect::Ce0)]).or_else(|| line(text).map(ChipSelect::from))
}

/// A 7-bit address among `valid`: in decimal, else in bare hex, else as the 8-bit write address
/// that is printed on many modules.
pub fn address(text: &str, valid: RangeInclusive<u32>) -> Option<u8> {
    let readings = [number(text), digits(less_unit(text, "h"), 16)];
    let halves =
        readings.map(|reading| reading.filter(|value| value % 2 == 0).map(|value| value / 2));
    readings
        .iter()
        .chain(&halves)
        .flatten()
        .find(|value| valid.contains(value))
        .map(|&value| value as u8)
}

/// `400000`, `400k`, `400kHz`, `1.5M`.
pub fn hertz(text: &str, limit: u32) -> Option<u32> {
    let text = less_unit(text, "hz");
    let (text, unit) = [("k", 1000), ("m", 1_000_000), ("", 1)]
        .into_iter()
        .find_map(|(suffix, unit)| Some((without_suffix(text, suffix)?, unit)))?;
    let hz = match text.bytes().position(|byte| byte == b'.') {
        None => number(text)?.checked_mul(unit)?,
        Some(point) => {
            let whole = text.get(..point)?;
            let fraction = text.get(point + 1..)?;
            let step = unit / 10u32.checked_pow(fraction.len() as u32)?;
            let fraction = digits(fraction, 10)?.checked_mul(step).filter(|_| step > 0)?;
            digits(whole, 10)?.checked_mul(unit)?.checked_add(fraction)?
        }
    };
    (SLOWEST_BUS_HZ..=limit).contains(&hz).then_some(hz)
}

pub fn pins(list: &str) -> Option<heapless::Vec<Gpio, 26>> {
    let mut pins = heapless::Vec::new();
    list.split(',').try_for_each(|pin| pins.push(gpio(pin)?).ok()).map(|()| pins)
}
