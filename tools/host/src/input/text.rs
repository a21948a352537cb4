//! Text as programs and editors really save it, decoded piece by piece.

/// What Windows-1252 has from 0x80 to 0x9F. The rest is Latin-1.
const WINDOWS_1252: &str = "€\u{FFFD}‚ƒ„…†‡ˆ‰Š‹Œ\u{FFFD}Ž\u{FFFD}\u{FFFD}‘’“”•–—˜™š›œ\u{FFFD}žŸ";

#[derive(Clone, Copy)]
enum Encoding {
    Utf8,
    /// With its way to make a unit of two bytes.
    Utf16(fn([u8; 2]) -> u16),
}

/// Takes UTF-16 with a byte-order mark, as PowerShell writes it, and otherwise UTF-8. A byte that cannot
/// be UTF-8 is taken for Windows-1252.
#[derive(Default)]
pub struct Decoder {
    encoding: Option<Encoding>,
    /// The start of a character.
    pending: Vec<u8>,
    pub has_met_windows_1252: bool,
}

/// For a text that is all there.
pub fn decode(bytes: &[u8]) -> String {
    let mut decoder = Decoder::default();
    decoder.feed(bytes) + &decoder.finish()
}

impl Decoder {
    pub fn feed(&mut self, bytes: &[u8]) -> String {
        self.pending.extend(bytes);
        self.encoding = self.encoding.or(match self.pending[..] {
            [] | [0xFE | 0xFF] => None,
            [0xFF, 0xFE, ..] => Some(Encoding::Utf16(u16::from_le_bytes)),
            [0xFE, 0xFF, ..] => Some(Encoding::Utf16(u16::from_be_bytes)),
            _ => Some(Encoding::Utf8),
        });
        let unfinished = match self.encoding {
            None => self.pending.len(),
            Some(Encoding::Utf8) => {
                let end =
                    self.pending.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
                if str::from_utf8(end).is_err_and(|error| error.error_len().is_none()) {
                    end.len()
                } else {
                    0
                }
            }
            Some(Encoding::Utf16(unit)) => {
                let (pairs, odd) = self.pending.as_chunks();
                let is_half =
                    pairs.last().is_some_and(|&pair| (0xD800..0xDC00).contains(&unit(pair)));
                odd.len() + 2 * usize::from(is_half)
            }
        };
        self.take(self.pending.len() - unfinished)
    }

    pub fn finish(&mut self) -> String {
        self.take(self.pending.len())
    }

    fn take(&mut self, count: usize) -> String {
        let bytes: Vec<u8> = self.pending.drain(..count).collect();
        let mut text = String::new();
        if let Some(Encoding::Utf16(unit)) = self.encoding {
            text = String::from_utf16_lossy(&Vec::from_iter(
                bytes.as_chunks().0.iter().copied().map(unit),
            ));
        } else {
            for chunk in bytes.utf8_chunks() {
                text += chunk.valid();
                self.has_met_windows_1252 |= !chunk.invalid().is_empty();
                let letter = |&byte: &u8| {
                    WINDOWS_1252.chars().nth(usize::from(byte - 0x80)).unwrap_or(byte.into())
                };
                text.extend(chunk.invalid().iter().map(letter));
            }
        }
        text.replace('\u{FEFF}', "")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_gives_the_same_text_however_it_is_cut() {
        let text = "Café “21°C” €é";
        let utf16 = |text: &str, unit: fn(u16) -> [u8; 2]| {
            format!("\u{FEFF}{text}").encode_utf16().flat_map(unit).collect()
        };
        for (bytes, text) in [
            (Vec::from(text), text),
            (format!("\u{FEFF}{text}").into(), text),
            (utf16(text, u16::to_le_bytes), text),
            (utf16("a😀b", u16::to_be_bytes), "a😀b"),
            (b"Caf\xE9 \x9321\xB0C\x94 \x80\xE9".into(), text),
        ] {
            for size in 1..=bytes.len() {
                let mut decoder = Decoder::default();
                let decoded: String = bytes.chunks(size).map(|piece| decoder.feed(piece)).collect();
                assert_eq!(decoded + &decoder.finish(), text);
            }
        }
    }
}
