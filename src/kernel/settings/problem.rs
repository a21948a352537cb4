//! What can be wrong with the settings.

use core::fmt::{self, Write};

use crate::{
    board::{
        ChipSelect,
        owners::{Owner, PROGRAM, Taken},
    },
    devices::oled::{Chip, PanelError},
};

/// Takes each problem as it is found.
pub type Report<'a> = dyn FnMut(Problem<'_>) + 'a;

/// A setting that could not be followed. It displays as one line: the word, and what is wrong.
#[derive(Clone, Copy, Debug)]
pub struct Problem<'a> {
    key: Option<&'a [u8]>,
    value: Option<&'a [u8]>,
    cause: Cause,
}

#[derive(Clone, Copy, Debug)]
pub enum Cause {
    /// With a name that is much like it.
    UnknownKey(Option<&'static str>),
    /// With the values that would do.
    BadValue(&'static str),
    /// With what prints those values, each after a space.
    NoneOf(fn(&mut fmt::Formatter<'_>) -> fmt::Result),
    Taken(ChipSelect, Taken),
    AddressTaken(Owner),
    Impossible(PanelError),
    No3WireSpi(Chip),
    TooFast(Chip),
    Utf16,
    /// With what is wrong, in full.
    Because(&'static str),
    /// The value is a bare word that follows the setting.
    Stray,
}

impl From<&'static str> for Cause {
    fn from(values: &'static str) -> Self {
        Self::BadValue(values)
    }
}

impl<'a> Problem<'a> {
    pub(in crate::kernel) fn of_word(key: &'a [u8], value: &'a [u8], cause: Cause) -> Self {
        Self { key: Some(key), value: Some(value).filter(|value| !value.is_empty()), cause }
    }

    pub(in crate::kernel) fn of_setting(key: &'a str, cause: Cause) -> Self {
        Self { key: Some(key.as_bytes()), value: None, cause }
    }

    /// The setting that it is about.
    pub(in crate::kernel) fn key(&self) -> &[u8] {
        self.key.unwrap_or_default()
    }

    /// Whether it would be none without the program.
    pub(in crate::kernel) fn is_with_the_program(&self) -> bool {
        matches!(self.cause, Cause::Taken(_, Taken(_, PROGRAM)))
    }

    pub(in crate::kernel) fn of_file(cause: Cause) -> Self {
        Self { key: None, value: None, cause }
    }
}

impl fmt::Display for Problem<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.key {
            Some(key) => write!(f, "oled.{}", Excerpt(key))?,
            None => f.write_str("cmdline.txt")?,
        }
        match (self.value, self.cause) {
            (Some(word), Cause::Stray) => write!(f, ": '{}' ", Excerpt(word))?,
            (Some(value), _) => write!(f, "={}: ", Excerpt(value))?,
            (None, Cause::Taken(line, _)) => write!(f, "={line}: ")?,
            (None, _) => f.write_str(": ")?,
        }
        match self.cause {
            Cause::UnknownKey(None) => f.write_str("unknown setting"),
            Cause::UnknownKey(Some(role)) if role.ends_with('.') => {
                write!(f, "unknown setting; did you mean {role}KEY?")
            }
            Cause::UnknownKey(Some(name)) => write!(f, "unknown setting; did you mean {name}?"),
            Cause::BadValue(hint) => write!(f, "bad value; use {hint}"),
            Cause::NoneOf(values) => f.write_str("use one of").and_then(|()| values(f)),
            Cause::Taken(_, Taken(pin, PROGRAM)) => {
                write!(f, "{pin} is already in use by {PROGRAM}")
            }
            Cause::Taken(_, Taken(_, holder)) => write!(f, "pin already used by {holder}"),
            Cause::AddressTaken(holder) => {
                write!(f, "{holder} has that address; change one with its jumpers")
            }
            Cause::Impossible(reason) => reason.fmt(f),
            Cause::No3WireSpi(chip) => write!(f, "the {chip} has no 3-wire SPI"),
            Cause::TooFast(chip) => write!(f, "over the {chip}'s {} Hz", chip.max_spi_hz()),
            Cause::Stray => f.write_str("after it is ignored; a value with spaces needs quotes"),
            Cause::Because(reason) => f.write_str(reason),
            Cause::Utf16 => f.write_str("saved as UTF-16; save it as UTF-8"),
        }
    }
}

/// The start of a user's word, safe to print.
pub struct Excerpt<'a>(pub &'a [u8]);

impl fmt::Display for Excerpt<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const LONGEST: usize = 32;
        for &byte in self.0.iter().take(LONGEST) {
            f.write_char(if matches!(byte, b' '..=b'~') { byte.into() } else { '?' })?;
        }
        if self.0.len() > LONGEST { f.write_str("...") } else { Ok(()) }
    }
}
