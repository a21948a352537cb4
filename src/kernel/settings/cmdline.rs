//! Finds the `oled.` words in a command line, however an editor saved it.

use super::{
    Name, Role,
    quotes::{QUOTES, unquote},
};

const PREFIX: &[u8] = b"oled.";
const BYTE_ORDER_MARK: &str = "\u{FEFF}";
const NO_BREAK_SPACE: &str = "\u{A0}";
/// What stands inside a line. The last is a no-break space in a Windows code page.
const SPACES: [&[u8]; 5] =
    [b" ", b"\t", BYTE_ORDER_MARK.as_bytes(), NO_BREAK_SPACE.as_bytes(), b"\xA0"];

/// Whether the file was saved as UTF-16, which the firmware cuts off at its first zero byte.
pub fn is_utf16(text: &[u8]) -> bool {
    text.windows(2).any(|pair| matches!(pair, [0xFF, 0xFE] | [0xFE, 0xFF]))
        || text.windows(7).any(|bytes| bytes.eq_ignore_ascii_case(b"o\0l\0e\0d"))
}

/// Whether a word needs `oled.` to be ours. On the card, the others are the firmware's.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Prefix {
    Required,
    Optional,
}

/// Words with no value that a card from Linux may still have. One that ends in a dot starts several.
const OF_LINUX: &str = "rootwait ro rw quiet splash nosplash debug single fastboot noswap resize \
    noinitrd nomodeset nosmp earlycon earlyprintk ignore_loglevel initcall_debug threadirqs \
    logo. plymouth. systemd. rd.";

pub enum Word<'a> {
    /// The key, less its prefix, and the value.
    Setting(&'a [u8], &'a [u8]),
    /// A bare word that follows a setting, and so is probably a part of its value.
    Stray { after: &'a [u8], word: &'a [u8] },
}

impl<'a> Word<'a> {
    /// That of a setting whose value is text.
    pub fn name_and_value(self) -> Option<(Name<'a>, &'a str)> {
        let Self::Setting(key, value) = self else { return None };
        Some((Name::parse(key), str::from_utf8(value).ok()?))
    }
}

pub struct Words<'a> {
    last_key: Option<&'a [u8]>,
    line: &'a [u8],
    later_lines: &'a [u8],
    prefix: Prefix,
}

pub fn settings(text: &[u8], prefix: Prefix) -> Words<'_> {
    Words { last_key: None, line: &[], later_lines: text, prefix }
}

impl<'a> Words<'a> {
    /// Each key and value, without the strays.
    pub fn pairs(self) -> impl Iterator<Item = (&'a [u8], &'a [u8])> {
        self.filter_map(|word| match word {
            Word::Setting(key, value) => Some((key, value)),
            Word::Stray { .. } => None,
        })
    }

    fn setting(&mut self, (key, value): (&'a [u8], &'a [u8])) -> Word<'a> {
        self.last_key = Some(key);
        Word::Setting(key, value)
    }
}

fn is_of_linux(word: &[u8]) -> bool {
    let is_it = |known: &str| {
        word == known.as_bytes() || known.ends_with('.') && word.starts_with(known.as_bytes())
    };
    word.contains(&b'=') || OF_LINUX.split(' ').any(is_it)
}

impl<'a> Iterator for Words<'a> {
    type Item = Word<'a>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            let from_here = skip_spaces(self.line);
            let Some(word) = take_word(&mut self.line).filter(|word| !word.starts_with(b"#"))
            else {
                let end = self
                    .later_lines
                    .iter()
                    .position(|byte| byte.is_ascii_control() && *byte != b'\t');
                self.line = self.later_lines.split_off(..end.unwrap_or(self.later_lines.len()))?;
                if self.later_lines.split_off_first().is_none() && self.line.is_empty() {
                    return None;
                }
                continue;
            };
            let bare = unquote(word).0;
            let Some(setting) =
                strip_prefix(bare).or(Some(bare).filter(|_| self.prefix == Prefix::Optional))
            else {
                match self.last_key {
                    Some(after) if !is_of_linux(word) => return Some(Word::Stray { after, word }),
                    _ => continue,
                }
            };
            if let Some((commands, rest)) =
                Role::split(setting).and_then(|_| quoted_value(from_here, word))
            {
                self.line = rest;
                return Some(self.setting((key_and_value(setting, &mut &[][..]).0, commands)));
            }
            let pair = key_and_value(setting, &mut self.line);
            return Some(self.setting(pair));
        }
    }
}

/// A value that may hold spaces, and the rest of the line. `text` starts with `word`, in which a
/// quote opens either the value or the whole word. It ends at a matching quote that ends a word.
fn quoted_value<'a>(text: &'a [u8], word: &[u8]) -> Option<(&'a [u8], &'a [u8])> {
    let value = &text[word.iter().position(|&byte| byte == b'=')? + 1..];
    let (value, closing) = QUOTES.iter().find_map(|(opening, closing)| {
        let inside = value
            .strip_prefix(opening.as_bytes())
            .or(word.starts_with(opening.as_bytes()).then_some(value));
        Some((inside?, closing.as_bytes()))
    })?;
    (0..value.len()).find_map(|end| {
        let rest = value[end..].strip_prefix(closing)?;
        (rest.is_empty() || skip_spaces(rest).len() < rest.len()).then(|| (&value[..end], rest))
    })
}

/// The quotes that `value` needs, if any. No closing quote may end a word inside it.
pub fn quotes_for(value: &str) -> (&'static str, &'static str) {
    let bytes = value.as_bytes();
    if take_word(&mut &*bytes) == Some(bytes) && unquote(bytes).0 == bytes {
        return ("", "");
    }
    let ends_early = |closing: &str| {
        let mut rests = value.match_indices(closing).map(|(at, _)| &bytes[at + closing.len()..]);
        rests.any(|rest| skip_spaces(rest).len() < rest.len())
    };
    let unused = QUOTES.into_iter().find(|(_, closing)| !value.contains(closing));
    unused.or(QUOTES.into_iter().find(|(_, closing)| !ends_early(closing))).unwrap_or(QUOTES[0])
}

fn skip_spaces(mut line: &[u8]) -> &[u8] {
    while let Some(rest) = SPACES.iter().find_map(|space| line.strip_prefix(*space)) {
        line = rest;
    }
    line
}

/// Splits `key=value`. With spaces round the `=`, the missing parts come from `rest`.
fn key_and_value<'a>(word: &'a [u8], rest: &mut &'a [u8]) -> (&'a [u8], &'a [u8]) {
    let (key, mut value) = match word.iter().position(|&byte| byte == b'=') {
        Some(at) => (&word[..at], &word[at + 1..]),
        None => match take_word_if(rest, |next| next.starts_with(b"=")) {
            Some(next) => (word, &next[1..]),
            None => return (word, b""),
        },
    };
    if unquote(value).0.is_empty() {
        let is_a_value = |next: &[u8]| !next.contains(&b'=') && strip_prefix(next).is_none();
        value = take_word_if(rest, is_a_value).unwrap_or(value);
    }
    (key, unquote(value).0)
}

fn take_word<'a>(line: &mut &'a [u8]) -> Option<&'a [u8]> {
    *line = skip_spaces(line);
    let is_space_at = |at: &usize| SPACES.iter().any(|space| line[*at..].starts_with(space));
    let (word, rest) = line.split_at((0..line.len()).find(is_space_at).unwrap_or(line.len()));
    *line = rest;
    (!word.is_empty()).then_some(word)
}

fn take_word_if<'a>(line: &mut &'a [u8], wanted: impl Fn(&[u8]) -> bool) -> Option<&'a [u8]> {
    let mut rest = *line;
    let word = take_word(&mut rest).filter(|word| wanted(word))?;
    *line = rest;
    Some(word)
}

pub fn strip_prefix(word: &[u8]) -> Option<&[u8]> {
    let (prefix, rest) = word.split_at_checked(PREFIX.len())?;
    prefix.eq_ignore_ascii_case(PREFIX).then_some(rest)
}
