//! The settings, for a program on a PC.

use core::fmt;

use super::{Requested, Settings};
use crate::{
    board::owners::Owners,
    kernel::settings::{
        Problem,
        cmdline::{self, Prefix, Word},
    },
};

impl Settings {
    /// Reads a command line. Each word that cannot be followed goes to `report`, and its setting
    /// keeps the default. Of two words for one setting, the later wins.
    pub fn parse(command_line: &[u8], report: &mut dyn FnMut(Problem<'_>)) -> Self {
        Requested::of_command_line(command_line, report)
            .resolve(Owners::default(), report)
            .settings()
    }

    /// The key, without `oled.`, and the value of each of our words in a command line, good or bad.
    pub fn words(command_line: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
        cmdline::settings(command_line, Prefix::Required).pairs()
    }

    /// A word for a command line, in whichever quotes make it read back as this key and value.
    pub fn word(key: &str, value: &str) -> impl fmt::Display {
        let (opening, closing) = cmdline::quotes_for(value);
        fmt::from_fn(move |f| write!(f, "oled.{key}={opening}{value}{closing}"))
    }

    /// Each bare word that follows one of ours and is not Linux's, after that one's key.
    pub fn stray_words(command_line: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
        cmdline::settings(command_line, Prefix::Required).filter_map(|word| match word {
            Word::Stray { after, word } => Some((after, word)),
            Word::Setting(..) => None,
        })
    }
}
