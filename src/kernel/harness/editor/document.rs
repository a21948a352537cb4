//! A `settings.txt` as a list of lines. Those that are not touched keep their bytes.

use core::ops::Range;
use std::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use crate::kernel::{
    Error,
    features::Requested,
    runtime::check::Checker,
    settings::{
        ALL_LAYERS, Entry, Name,
        file::{
            Draft, LARGEST_FILE, Layers, SettingsFile,
            encoding::Encoding,
            find_layer,
            lines::{self, Content},
            value::Value,
        },
    },
};

/// What went wrong is a sentence for the page.
pub type Outcome<T = ()> = Result<T, String>;

fn sentence(error: Error) -> String {
    format!("The file cannot be used like that: {error}.")
}

#[derive(Clone)]
pub enum Kind {
    Blank,
    Comment,
    /// With the place of its name in the line.
    Section(Range<usize>),
    /// With its name as the kernel spells it, the place of its value, and where a comment after that starts.
    Word {
        name: String,
        value: Range<usize>,
        comment: Option<usize>,
        goes_on: bool,
    },
    Other,
}

#[derive(Clone)]
pub struct Line {
    pub text: String,
    pub kind: Kind,
    /// `None` below a section that is no layer.
    pub layer: Option<u8>,
    bytes: Vec<u8>,
    end: &'static str,
}

pub struct Document {
    pub lines: Vec<Line>,
    pub layers: Layers,
    pub encoding: Encoding,
    byte_order_mark: Vec<u8>,
    /// For new lines.
    end: &'static str,
}

/// Where a part of `text` lies in it.
pub fn place_of(part: &str, text: &str) -> Range<usize> {
    // An empty part need not point into it.
    let start = part.as_ptr().addr().wrapping_sub(text.as_ptr().addr()).min(text.len());
    start..start + part.len()
}

/// Gives `action` the kernel's way to tell a `#` in a value from a comment.
fn with_the_judge<T>(
    bytes: &[u8],
    action: impl FnOnce(&Layers, &dyn Fn(Name<'_>, &str) -> bool) -> T,
) -> Outcome<T> {
    let file = SettingsFile::open(bytes).map_err(sentence)?;
    let checker = Checker::with_file(&file, &Requested::default(), &[]);
    Ok(action(&file.layers, &Requested::judge(&|line| checker.stands_whole(line))))
}

impl Document {
    pub fn open(bytes: &[u8]) -> Outcome<Self> {
        with_the_judge(bytes, |layers, is_good| {
            let encoding = Encoding::of(bytes).unwrap_or(Encoding::Utf8);
            let mark = encoding.characters(bytes).next().filter(|&(_, first)| first == '\u{FEFF}');
            let (byte_order_mark, bytes) = bytes.split_at(mark.map_or(0, |(length, _)| length));
            let (mut lines, mut layer) = (Vec::new(), Some(ALL_LAYERS));
            lines::for_each(bytes, encoding, |line| {
                let kind = match line.content() {
                    Content::Blank => Kind::Blank,
                    Content::Comment => Kind::Comment,
                    Content::Section(name) => {
                        layer = find_layer(layers, name);
                        Kind::Section(place_of(name, line.text))
                    }
                    Content::Word { name, rest, goes_on } => {
                        let name = Name::parse(name);
                        let Value { text, comment, .. } = Value::read(name, rest, is_good);
                        Kind::Word {
                            name: name.to_string(),
                            value: place_of(text, line.text),
                            comment: comment.map(|comment| place_of(comment, line.text).start),
                            goes_on,
                        }
                    }
                    Content::Nonsense(_) => Kind::Other,
                };
                let bytes = Vec::from(&bytes[line.span]);
                let text = encoding.characters(&bytes).map(|(_, character)| character).collect();
                lines.push(Line { text, kind, layer, bytes, end: line.end });
            });
            let end =
                lines.first().map(|line| line.end).filter(|end| !end.is_empty()).unwrap_or("\n");
            Self {
                lines,
                layers: layers.clone(),
                encoding,
                byte_order_mark: byte_order_mark.into(),
                end,
            }
        })
    }

    pub fn bytes(&self) -> Vec<u8> {
        let mut bytes = self.byte_order_mark.clone();
        for (number, line) in (1..).zip(&self.lines) {
            let end =
                if line.end.is_empty() && number < self.lines.len() { self.end } else { line.end };
            bytes.extend(&line.bytes);
            bytes.extend(
                end.chars().filter_map(|character| self.encoding.encode(character)).flatten(),
            );
        }
        bytes
    }

    /// As a text field has it: every line end is a line feed.
    pub fn text(&self) -> String {
        self.lines
            .iter()
            .flat_map(|line| [&*line.text, if line.end.is_empty() { "" } else { "\n" }])
            .collect()
    }

    /// Its kind is known only once the document has been opened again.
    pub fn new_line(&self, text: &str) -> Outcome<Line> {
        let encode = |character: char| {
            let refusal = || {
                format!(
                    "The file is in Windows-1252, which has no {character}. Convert it to UTF-8 under settings.txt."
                )
            };
            self.encoding.encode(character).ok_or_else(refusal)
        };
        let bytes =
            text.chars().map(encode).collect::<Outcome<Vec<_>>>()?.into_iter().flatten().collect();
        Ok(Line { text: text.into(), kind: Kind::Other, layer: None, bytes, end: self.end })
    }

    pub fn replace(&mut self, number: usize, part: Range<usize>, with: &str) -> Outcome {
        let Line { mut text, end, .. } = self.lines[number].clone();
        text.replace_range(part, with);
        self.lines[number] = Line { end, ..self.new_line(&text)? };
        Ok(())
    }

    /// Takes a word's line out. Its comment stays, so only a line without one moves those below it.
    pub fn remove_word(&mut self, number: usize) -> Outcome {
        if let Kind::Word { comment: Some(start), .. } = self.lines[number].kind {
            return self.replace(number, 0..start, "");
        }
        self.lines.remove(number);
        Ok(())
    }

    /// Takes the text of a field, in which most lines are as they were.
    pub fn retype(&mut self, text: &str) -> Outcome {
        let mut old = self.lines.clone();
        let line = |typed: &str| {
            let text = typed.strip_suffix('\n').unwrap_or(typed);
            let known =
                old.iter().position(|line| line.text == text).map(|place| old.remove(place));
            let line = known.map_or_else(|| self.new_line(text), Ok)?;
            let end = if line.end.is_empty() { self.end } else { line.end };
            Ok(Line { end: if typed == text { "" } else { end }, ..line })
        };
        self.lines = text.split_inclusive('\n').map(line).collect::<Outcome<_>>()?;
        Ok(())
    }

    pub fn convert_to_utf8(&mut self) {
        (self.encoding, self.byte_order_mark) = (Encoding::Utf8, Vec::new());
        self.lines.iter_mut().for_each(|line| line.bytes = line.text.clone().into_bytes());
    }

    /// Does what `save` would. With `None`, the word's lines go.
    pub fn set(&mut self, layer: u8, name: &str, value: Option<&str>) -> Outcome {
        if usize::from(layer) > self.layers.len() {
            return Err("That layer is no longer there.".into());
        }
        let name = Name::parse(name.as_bytes());
        let Some(value) = value else {
            while let Some(number) =
                self.lines.iter().position(|line| line.value_of(layer, name).is_some())
            {
                self.remove_word(number)?;
            }
            return Ok(());
        };
        let old = self.bytes();
        let mut buffer = old.clone();
        buffer.resize(LARGEST_FILE, 0);
        let mut draft = Draft::new(&mut buffer, old.len()).map_err(sentence)?;
        with_the_judge(&old, |layers, is_good| {
            draft.put(Entry { layer, name, value }, layers, is_good)
        })?
        .map_err(sentence)?;
        *self = Self::open(draft.bytes())?;
        let is_written =
            self.lines.iter().rev().find_map(|line| line.value_of(layer, name)) == Some(value);
        is_written.then_some(()).ok_or("That does not fit on a line of the file: it is too long, or has a character that is no text.".into())
    }
}

impl Line {
    pub fn name(&self) -> Option<&str> {
        if let Kind::Word { name, .. } = &self.kind { Some(name) } else { None }
    }

    fn value_of(&self, layer: u8, wanted: Name<'_>) -> Option<&str> {
        let Kind::Word { name, value, .. } = &self.kind else { return None };
        (self.layer == Some(layer) && Name::parse(name.as_bytes()) == wanted)
            .then(|| &self.text[value.clone()])
    }
}
