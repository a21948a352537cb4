//! A file's two names in the directory: 8.3 in its own entry, and a long one in the entries before that.

use core::fmt::{self, Write};

use super::layout::ENTRY_BYTES;

/// Where a part of a long name has its UTF-16 units.
const UNITS_AT: [usize; 13] = [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];
/// The parts lie in falling order, and this marks the number of the first.
const LAST_PART: u8 = 0x40;
const CHECKSUM_AT: usize = 13;

/// Eight letters and three, in upper case and filled up with spaces.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ShortName(pub(super) [u8; 11]);

impl ShortName {
    pub(super) fn parse(name: &str) -> Option<Self> {
        let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
        let is_allowed = |byte: &u8| byte.is_ascii_graphic() && *byte != b'.';
        let mut bytes = [b' '; _];
        bytes[..8].get_mut(..stem.len())?.copy_from_slice(stem.as_bytes());
        bytes[8..].get_mut(..extension.len())?.copy_from_slice(extension.as_bytes());
        bytes.make_ascii_uppercase();
        let is_valid = [stem, extension].iter().all(|part| part.as_bytes().iter().all(is_allowed));
        (is_valid && !stem.is_empty() && !name.ends_with('.')).then_some(Self(bytes))
    }

    fn checksum(self) -> u8 {
        self.0.iter().fold(0, |sum: u8, &byte| sum.rotate_right(1).wrapping_add(byte))
    }
}

impl fmt::Display for ShortName {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [stem, extension] = [&self.0[..8], &self.0[8..]].map(<[u8]>::trim_ascii_end);
        let dot = (!extension.is_empty()).then_some(&b'.');
        stem.iter().chain(dot).chain(extension).try_for_each(|&byte| f.write_char(byte.into()))
    }
}

/// Compares a name with the long names of a directory, as their parts come by.
pub struct LongNameSearch<'a> {
    name: &'a str,
    /// While the parts agree with it: the last one's number, and their checksum of the short name.
    agreed: Option<(u8, u8)>,
}

impl<'a> LongNameSearch<'a> {
    pub fn new(name: &'a str) -> Self {
        Self { name, agreed: None }
    }

    pub fn take_part(&mut self, entry: &[u8; ENTRY_BYTES]) {
        let (number, checksum) = (entry[0] & !LAST_PART, entry[CHECKSUM_AT]);
        let before = usize::from(number.saturating_sub(1)) * UNITS_AT.len();
        let is_next = if entry[0] & LAST_PART == 0 {
            self.agreed == Some((number + 1, checksum))
        } else {
            self.name.encode_utf16().count() <= before + UNITS_AT.len()
        };
        let small = |unit: u16| u8::try_from(unit).map_or(unit, |c| c.to_ascii_lowercase().into());
        // A zero ends a name, and what follows that is padding.
        let wanted = self.name.encode_utf16().chain([0]).skip(before).map(small);
        let units = UNITS_AT.map(|at| small(u16::from_le_bytes([entry[at], entry[at + 1]])));
        let agrees = units.into_iter().zip(wanted).all(|(unit, wanted)| unit == wanted);
        self.agreed = (is_next && agrees).then_some((number, checksum));
    }

    /// Whether the parts so far have spelt the name, and belong to the entry that follows them.
    pub fn ends_at(&mut self, entry: ShortName) -> bool {
        self.agreed.take() == Some((1, entry.checksum()))
    }
}
