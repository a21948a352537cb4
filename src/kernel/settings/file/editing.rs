//! Changes a value in the file, and leaves every other byte as the person saved it.

use core::{fmt, ops::Range};

use super::{
    encoding::Encoding,
    lines::{self, Content, LONGEST_LINE, Line},
    reading::{LARGEST_FILE, LayerName, encoding_of, find_layer},
    value::{IsGood, Value},
};
use crate::kernel::{
    Error,
    settings::{ALL_LAYERS, Entry, Name, quotes::QUOTES},
    text::Text,
};

const WOULD_BE_TOO_LARGE: Error = Error::Other("it would grow beyond its limit of 64 KiB");
const NOT_IN_WINDOWS_1252: Error =
    Error::Other("it is in Windows-1252, which lacks a character that is needed; save it as UTF-8");

/// The file, in a buffer that has room for the largest.
pub struct Draft<'a> {
    buffer: &'a mut [u8],
    length: usize,
    encoding: Encoding,
    pub is_changed: bool,
}

/// What one pass over the file finds of an entry.
#[derive(Default)]
struct Survey {
    /// Where the value that counts is, with its quotes.
    value: Option<Range<usize>>,
    quotes: Option<Quotes>,
    has_a_comment: bool,
    is_right_already: bool,
    /// A line that goes on with that value: up to its comment, or else all of it.
    further_line: Option<Range<usize>>,
    /// Where a new line for its layer would go, and whether the line before that has an end.
    new_line: Option<(usize, bool)>,
    line_end: Option<&'static str>,
}

type Quotes = (&'static str, &'static str);

impl Survey {
    /// The first with which the value is read back whole: those that it has, or none, or any others.
    fn quotes_for(&self, Entry { name, value, .. }: Entry<'_>, is_good: &IsGood<'_>) -> Quotes {
        let comment = if self.has_a_comment { " # a comment" } else { "" };
        let will_do = |&(opening, closing): &Quotes| {
            let rest = Text::<LONGEST_LINE>::of(format_args!("{opening}{value}{closing}{comment}"));
            let read = Value::read(name, &rest, is_good);
            read.text == value && !read.seems_to_hold_a_comment()
        };
        [self.quotes.unwrap_or_default()]
            .into_iter()
            .chain(QUOTES)
            .find(will_do)
            .unwrap_or(QUOTES[0])
    }
}

impl<'a> Draft<'a> {
    pub fn new(buffer: &'a mut [u8], length: usize) -> Result<Self, Error> {
        Ok(Self { encoding: encoding_of(&buffer[..length])?, buffer, length, is_changed: false })
    }

    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.length]
    }

    /// The entry's layer is one of `layers`.
    pub fn put(
        &mut self,
        entry: Entry<'_>,
        layers: &[LayerName],
        is_good: &IsGood<'_>,
    ) -> Result<(), Error> {
        while let Some(line) = self.survey(entry, layers, is_good).further_line {
            self.splice(line, format_args!(""))?;
        }
        let survey = self.survey(entry, layers, is_good);
        let (Entry { name, value, layer }, end) = (entry, survey.line_end.unwrap_or("\n"));
        let (opening, closing) = survey.quotes_for(entry, is_good);
        let value = format_args!("{opening}{value}{closing}");
        match (survey.value, survey.new_line) {
            _ if survey.is_right_already => Ok(()),
            (Some(span), _) => self.splice(span, value),
            (None, Some((at, has_an_end))) => {
                let before = if has_an_end { "" } else { end };
                self.splice(at..at, format_args!("{before}{name} = {value}{end}"))
            }
            // Somebody has taken the layer out of the file since it was read.
            (None, None) => {
                let at = self.length;
                let section = &layers[usize::from(layer) - 1];
                self.splice(at..at, format_args!("{end}[{section}]{end}{name} = {value}{end}"))
            }
        }
    }

    fn survey(&self, entry: Entry<'_>, layers: &[LayerName], is_good: &IsGood<'_>) -> Survey {
        let mark =
            self.encoding.characters(self.bytes()).next().filter(|&(_, first)| first == '\u{FEFF}');
        let mut is_inside = entry.layer == ALL_LAYERS;
        let start = is_inside.then_some((mark.map_or(0, |(length, _)| length), true));
        let mut survey = Survey { new_line: start, ..Survey::default() };
        // A comment that stands right above a section is about that, so a new line goes before it.
        let mut after_a_comment = None;
        lines::for_each(self.bytes(), self.encoding, |line| {
            survey.line_end = survey.line_end.or(Some(line.end).filter(|end| !end.is_empty()));
            let after = Some((line.next, !line.end.is_empty()));
            match line.content() {
                Content::Section(name) => {
                    is_inside = find_layer(layers, name) == Some(entry.layer);
                    after_a_comment = None;
                    survey.new_line = after.filter(|_| is_inside).or(survey.new_line);
                }
                _ if !is_inside => {}
                Content::Comment => after_a_comment = after,
                Content::Blank => survey.new_line = after_a_comment.take().or(survey.new_line),
                Content::Word { name, rest, goes_on: true } if Name::parse(name) == entry.name => {
                    let comment = Value::read(entry.name, rest, is_good).comment;
                    let end =
                        comment.map_or(line.next, |comment| self.span_of(comment, &line).start);
                    survey.further_line = Some(line.span.start..end)
                }
                Content::Word { name, rest, .. } if Name::parse(name) == entry.name => {
                    let value = Value::read(entry.name, rest, is_good);
                    survey.is_right_already = value.text == entry.value;
                    survey.has_a_comment = value.comment.is_some();
                    survey.quotes = QUOTES
                        .into_iter()
                        .find(|quotes| value.is_quoted && rest.starts_with(quotes.0));
                    let in_quotes = |(opening, closing): Quotes| {
                        &rest[..opening.len() + value.text.len() + closing.len()]
                    };
                    survey.value =
                        Some(self.span_of(survey.quotes.map_or(value.text, in_quotes), &line));
                }
                _ => {
                    survey.new_line = after;
                    after_a_comment = None;
                }
            }
        });
        Survey { new_line: after_a_comment.or(survey.new_line), ..survey }
    }

    /// Where a part of a line's text lies in the file.
    fn span_of(&self, part: &str, line: &Line<'_>) -> Range<usize> {
        let start = part.as_ptr().addr() - line.text.as_ptr().addr();
        let [start, end] = [start, start + part.len()].map(|length| {
            let characters = self.encoding.characters(&self.buffer[line.span.clone()]);
            let last = characters.take(line.text[..length].chars().count()).last();
            line.span.start + last.map_or(0, |(end, _)| end)
        });
        start..end
    }

    fn splice(&mut self, span: Range<usize>, text: fmt::Arguments<'_>) -> Result<(), Error> {
        let text = Text::<LONGEST_LINE>::of(text);
        let encoding = self.encoding;
        let encoded = || text.chars().map(|character| encoding.encode(character));
        let count: Option<usize> = encoded().map(|bytes| Some(bytes?.len())).sum();
        let end = span.start + count.ok_or(NOT_IN_WINDOWS_1252)?;
        let length = end + (self.length - span.end);
        if length > LARGEST_FILE {
            return Err(WOULD_BE_TOO_LARGE);
        }
        self.buffer.copy_within(span.end..self.length, end);
        let places = self.buffer[span.start..end].iter_mut();
        for (place, byte) in places.zip(encoded().flatten().flatten()) {
            *place = byte;
        }
        self.length = length;
        self.is_changed = true;
        Ok(())
    }
}
