//! The ways in which editors store characters.

/// What Windows-1252 has from 0x80 to 0x9F. The rest is Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Windows1252,
    Utf16 { is_big_endian: bool },
}

fn from_windows_1252(byte: u8) -> char {
    let special = byte.checked_sub(0x80).and_then(|place| WINDOWS_1252.chars().nth(place.into()));
    special.unwrap_or(byte.into())
}

impl Encoding {
    /// `None` for UTF-32.
    pub fn of(file: &[u8]) -> Option<Self> {
        Some(match file {
            [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => return None,
            [0xFF, 0xFE, ..] | [1..=0xFF, 0, ..] => Self::Utf16 { is_big_endian: false },
            [0xFE, 0xFF, ..] | [0, 1..=0xFF, ..] => Self::Utf16 { is_big_endian: true },
            _ if str::from_utf8(file).is_ok() => Self::Utf8,
            _ => Self::Windows1252,
        })
    }

    /// Each character, after the place at which it ends.
    pub fn characters(self, bytes: &[u8]) -> impl Iterator<Item = (usize, char)> {
        let mut at = 0;
        core::iter::from_fn(move || {
            let (length, character) = self.first(&bytes[at..])?;
            at += length;
            Some((at, character))
        })
    }

    fn first(self, bytes: &[u8]) -> Option<(usize, char)> {
        let start = &bytes[..bytes.len().min(4)];
        if let Self::Utf16 { is_big_endian } = self {
            let unit = if is_big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
            let first = char::decode_utf16(start.as_chunks().0.iter().copied().map(unit)).next()?;
            let character = first.unwrap_or(char::REPLACEMENT_CHARACTER);
            return Some((2 * character.len_utf16(), character));
        }
        // Two editors may have been at one file, so what can be UTF-8 is taken for that.
        match start.utf8_chunks().next()?.valid().chars().next() {
            Some(character) => Some((character.len_utf8(), character)),
            None => Some((1, from_windows_1252(start[0]))),
        }
    }

    /// `None` if it has no such character.
    pub fn encode(self, character: char) -> Option<heapless::Vec<u8, 4>> {
        Some(match self {
            Self::Utf8 => character.encode_utf8(&mut [0; 4]).bytes().collect(),
            Self::Windows1252 => {
                [(0..=u8::MAX).find(|&byte| from_windows_1252(byte) == character)?].into()
            }
            Self::Utf16 { is_big_endian } => {
                let bytes = if is_big_endian { u16::to_be_bytes } else { u16::to_le_bytes };
                character.encode_utf16(&mut [0; 2]).iter().copied().flat_map(bytes).collect()
            }
        })
    }
}
