//! The name of a setting.

use core::fmt::{self, Write};

use super::Role;
use crate::kernel::Key;

/// Without its `oled.`. Case makes no difference.
#[derive(Clone, Copy)]
pub enum Name<'a> {
    /// Whether a feature has it is not known here.
    Word(&'a str),
    OfKey(Role, Key),
}

impl<'a> Name<'a> {
    pub fn parse(text: &'a [u8]) -> Self {
        let of_a_key = Role::split(text).and_then(|(role, key)| {
            Some(Self::OfKey(role, Key::named(str::from_utf8(key).ok()?)?))
        });
        of_a_key.unwrap_or(Self::Word(str::from_utf8(text).unwrap_or("")))
    }
}

impl PartialEq for Name<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Word(word), Self::Word(other)) => word.eq_ignore_ascii_case(other),
            (Self::OfKey(role, key), Self::OfKey(its_role, its_key)) => {
                (role, key) == (its_role, its_key)
            }
            _ => false,
        }
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Word(word) => {
                word.chars().try_for_each(|letter| f.write_char(letter.to_ascii_lowercase()))
            }
            Self::OfKey(role, key) => write!(f, "{}{key}", role.prefix()),
        }
    }
}
