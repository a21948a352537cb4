//! The names of keys.

use core::fmt;

/// A key: a switch on a pin of its own, one of a matrix, or a turn of the encoder.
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
    /// The encoder has turned clockwise by a detent. The key goes down and at once up again.
    Cw,
    /// The same the other way.
    Ccw,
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
    const TURNS: [(&str, Self); 2] = [("cw", Self::Cw), ("ccw", Self::Ccw)];
    const FIRST_TURN: usize = Self::NAMES.len() + 32;
    pub(in crate::kernel) const COUNT: usize = Self::FIRST_TURN + Self::TURNS.len();

    /// The key with this name, in any case, or with this number in the matrix.
    pub fn named(name: &str) -> Option<Self> {
        let named = (Self::NAMES.iter().chain(&Self::TURNS))
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|&(_, key)| key);
        named.or(name.parse().ok().filter(|number| (1..=32).contains(number)).map(Self::Matrix))
    }

    pub(in crate::kernel) fn all() -> impl Iterator<Item = Self> {
        (0..Self::COUNT).map(Self::from_index)
    }

    /// Its place among all keys.
    pub(in crate::kernel) fn index(self) -> usize {
        match self {
            Self::Matrix(number) => Self::NAMES.len() - 1 + usize::from(number.clamp(1, 32)),
            Self::Cw => Self::FIRST_TURN,
            Self::Ccw => Self::FIRST_TURN + 1,
            key => Self::NAMES.iter().position(|&(_, known)| known == key).unwrap_or(0),
        }
    }

    pub(in crate::kernel) fn from_index(index: usize) -> Self {
        (Self::NAMES.get(index).or(Self::TURNS.get(index.wrapping_sub(Self::FIRST_TURN))))
            .map_or_else(|| Self::Matrix((index + 1 - Self::NAMES.len()) as u8), |&(_, key)| key)
    }
}

/// A set of keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeySet(u64);

impl KeySet {
    pub const NONE: Self = Self(0);

    pub fn contains(self, key: Key) -> bool {
        self.0 >> key.index() & 1 == 1
    }

    pub fn set(&mut self, key: Key, is_in: bool) {
        self.0 = self.0 & !(1 << key.index()) | u64::from(is_in) << key.index();
    }

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn iter(mut self) -> impl Iterator<Item = Key> {
        core::iter::from_fn(move || {
            let index = (self.0 != 0).then(|| self.0.trailing_zeros())?;
            self.0 &= self.0 - 1;
            Some(Key::from_index(index as usize))
        })
    }
}

impl FromIterator<Key> for KeySet {
    fn from_iter<I: IntoIterator<Item = Key>>(keys: I) -> Self {
        let mut set = Self::NONE;
        for key in keys {
            set.set(key, true);
        }
        set
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Matrix(number) => number.fmt(f),
            key => f.write_str(
                Self::NAMES
                    .iter()
                    .chain(&Self::TURNS)
                    .find(|(_, known)| known == key)
                    .map_or("", |(name, _)| name),
            ),
        }
    }
}
