//! The file's lines, and what kind each is.

use core::ops::Range;

use super::encoding::Encoding;
use crate::kernel::{
    settings::cmdline,
    text::{Print, Text},
};

/// In bytes of UTF-8.
pub const LONGEST_LINE: usize = 8192;

pub struct Line<'a> {
    pub number: u32,
    /// In the file, without its end.
    pub span: Range<usize>,
    /// `\n`, `\r\n`, `\r`, or nothing after the last.
    pub end: &'static str,
    /// Where the next starts.
    pub next: usize,
    pub text: &'a Text<LONGEST_LINE>,
}

pub enum Content<'a> {
    Blank,
    Comment,
    Section(&'a str),
    /// The name is without its `oled.`, and the rest is all that follows the `=` or the `+=`.
    Word {
        name: &'a [u8],
        goes_on: bool,
        rest: &'a str,
    },
    /// With what is wrong.
    Nonsense(&'static str),
}

pub fn for_each(file: &[u8], encoding: Encoding, mut visit: impl FnMut(Line<'_>)) {
    let mut characters = encoding.characters(file).peekable();
    let (mut number, mut next) = (0, 0);
    while characters.peek().is_some() {
        let (mut text, mut span) = (Text::default(), next..next);
        while let Some((at, character)) = characters.next_if(|(_, c)| !matches!(c, '\r' | '\n')) {
            text.print(character.encode_utf8(&mut [0; 4]));
            span.end = at;
        }
        let end;
        (next, end) = match characters.next() {
            Some((at, '\r')) => {
                characters.next_if(|&(_, c)| c == '\n').map_or((at, "\r"), |(at, _)| (at, "\r\n"))
            }
            Some((at, _)) => (at, "\n"),
            None => (span.end, ""),
        };
        number += 1;
        visit(Line { number, span, end, next, text: &text });
    }
}

/// Also of what shows as nothing: byte-order marks, zero-width spaces, padding and DOS's end mark.
pub fn trim(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}' | '\0' | '\x1a')
    })
}

impl<'a> Line<'a> {
    pub fn content(&self) -> Content<'a> {
        let text = trim(self.text);
        if text.is_empty() {
            Content::Blank
        } else if text.starts_with(['#', ';']) || text.starts_with("//") {
            Content::Comment
        } else if self.text.is_cut() {
            Content::Nonsense("the line is too long: the limit is 8192 bytes")
        } else if text.starts_with("{\\rtf") || text.contains(|c: char| c.is_control() && c != '\t')
        {
            Content::Nonsense("this is not plain text; save the file as UTF-8 text")
        } else if let Some(rest) = text.strip_prefix('[') {
            let before_a_comment =
                rest.split_once(']').filter(|(_, after)| trim(after).starts_with('#'));
            let name = before_a_comment.map(|(name, _)| name).or(rest.strip_suffix(']'));
            // One that is not closed still ends the layer above it.
            Content::Section(name.map_or("", trim))
        } else if text.split(['=', ' ']).next().is_some_and(|name| name.contains(':')) {
            Content::Nonsense("write = after the name, and not :, as in NAME = VALUE")
        } else if let Some((name, rest)) = text.split_once('=') {
            let (goes_on, name) =
                (name.ends_with('+'), trim(name.trim_end_matches('+')).as_bytes());
            Content::Word {
                name: cmdline::strip_prefix(name).unwrap_or(name),
                goes_on,
                rest: trim(rest),
            }
        } else {
            Content::Nonsense("write NAME = VALUE, a [layer], or a comment after #")
        }
    }
}
