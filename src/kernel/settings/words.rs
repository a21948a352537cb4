//! Finds the `oled.` words in a command line, however an editor saved it.

const PREFIX: &[u8] = b"oled.";
const BYTE_ORDER_MARK: &str = "\u{FEFF}";
const NO_BREAK_SPACE: &str = "\u{A0}";
/// What stands inside a line. The last is a no-break space in a Windows code page.
const SPACES: [&[u8]; 5] =
    [b" ", b"\t", BYTE_ORDER_MARK.as_bytes(), NO_BREAK_SPACE.as_bytes(), b"\xA0"];
const QUOTES: [&str; 6] = ["\"", "'", "“", "”", "‘", "’"];

/// Whether the file was saved as UTF-16, which the firmware cuts off at its first zero byte.
pub fn is_utf16(text: &[u8]) -> bool {
    text.windows(2).any(|pair| matches!(pair, [0xFF, 0xFE] | [0xFE, 0xFF]))
        || text.windows(7).any(|bytes| bytes.eq_ignore_ascii_case(b"o\0l\0e\0d"))
}

/// The key, less its prefix, and the value of each `oled.` word.
pub fn settings(text: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    text.split(|byte| byte.is_ascii_control() && *byte != b'\t').flat_map(|mut line| {
        core::iter::from_fn(move || {
            loop {
                let word = take_word(&mut line).filter(|word| !word.starts_with(b"#"))?;
                if let Some(setting) = strip_prefix(unquote(word)) {
                    return Some(key_and_value(setting, &mut line));
                }
            }
        })
    })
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
    if unquote(value).is_empty() {
        let is_a_value = |next: &[u8]| !next.contains(&b'=') && strip_prefix(next).is_none();
        value = take_word_if(rest, is_a_value).unwrap_or(value);
    }
    (key, unquote(value))
}

fn take_word<'a>(line: &mut &'a [u8]) -> Option<&'a [u8]> {
    while let Some(rest) = SPACES.iter().find_map(|space| line.strip_prefix(*space)) {
        *line = rest;
    }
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

fn strip_prefix(word: &[u8]) -> Option<&[u8]> {
    let (prefix, rest) = word.split_at_checked(PREFIX.len())?;
    prefix.eq_ignore_ascii_case(PREFIX).then_some(rest)
}

fn unquote(word: &[u8]) -> &[u8] {
    QUOTES.iter().map(|quote| quote.as_bytes()).fold(word, |word, quote| {
        let word = word.strip_prefix(quote).unwrap_or(word);
        word.strip_suffix(quote).unwrap_or(word)
    })
}
