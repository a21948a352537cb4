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
    pub(super) const NAMES: [(&str, Self); 8] = [
        ("up", Self::Up),
        ("down", Self::Down),
        ("left", Self::Left),
        ("right", Self::Right),
        ("select", Self::Select),
        ("a", Self::A),
        ("b", Self::B),
        ("c", Self::C),
    ];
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
