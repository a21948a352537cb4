//! The names of keys.

use core::fmt;

/// A key: a switch on a pin of its own, or one of a matrix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[expect(missing_docs, reason = "the names are all there is to say")]
pub enum Key {
    Up,
    Down,
    Left,
    Right,
    Select,
    A,
    B,
    C,
    /// A key of the matrix, counted from 1, row by row.
    Matrix(u8),
}

impl Key {
    pub(in crate::kernel) const NAMES: [(&str, Self); 8] = [
        ("up", Self::Up),
        ("down", Self::Down),
        ("left", Self::Left),
        ("right", Self::Right),
        ("select", Self::Select),
        ("a", Self::A),
        ("b", Self::B),
        ("c", Self::C),
    ];
    pub(in crate::kernel) const COUNT: usize = Self::NAMES.len() + 32;

    /// The key with this name, in any case, or with this number in the matrix.
    pub fn named(name: &str) -> Option<Self> {
        let named = Self::NAMES
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|&(_, key)| key);
        named.or(name.parse().ok().filter(|number| (1..=32).contains(number)).map(Self::Matrix))
    }

    /// Its place among all keys.
    pub(in crate::kernel) fn index(self) -> usize {
        match self {
            Self::Matrix(number) => Self::NAMES.len() - 1 + usize::from(number),
            key => Self::NAMES.iter().position(|&(_, known)| known == key).unwrap_or(0),
        }
    }

    pub(in crate::kernel) fn from_index(index: usize) -> Self {
        Self::NAMES
            .get(index)
            .map_or_else(|| Self::Matrix((index + 1 - Self::NAMES.len()) as u8), |&(_, key)| key)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Matrix(number) => number.fmt(f),
            key => f.write_str(
                Self::NAMES.iter().find(|(_, known)| known == key).map_or("", |(name, _)| name),
            ),
        }
    }
}
