//! Letters and their marks: which ways to write a letter mean the same.

use super::Font;

// `PARTS` has each character that can be taken apart, in order: itself, what it is without its last mark, and
// that mark or else 0. `MARKS` has those marks in order, each with Unicode's number for its place on a letter.
include!(concat!(env!("OUT_DIR"), "/marks.rs"));

/// It turns `=` into `≠`, so leaving it off would turn the meaning round.
const STROKE: char = '\u{338}';
const MOST_MARKS: usize = 4;

fn character(code: u16) -> char {
    char::from_u32(code.into()).unwrap_or_default()
}

fn parts(letter: char) -> Option<(char, Option<char>)> {
    let code = u16::try_from(letter).ok().filter(|&code| code >= 0xC0)?;
    let [_, plain, mark] = PARTS[PARTS.binary_search_by_key(&code, |entry| entry[0]).ok()?];
    Some((character(plain), (mark != 0).then(|| character(mark))))
}

fn class(mark: char) -> Option<u8> {
    let code = u16::try_from(mark).ok().filter(|&code| code >= 0x300)?;
    MARKS.binary_search_by_key(&code, |entry| entry.0).ok().map(|place| MARKS[place].1)
}

/// Whether any letter is made with it.
pub fn is_a_mark(mark: char) -> bool {
    class(mark).is_some()
}

fn joined(letter: char, mark: char) -> Option<char> {
    let wanted = [u16::try_from(letter).ok()?, u16::try_from(mark).ok()?];
    PARTS.iter().find(|entry| entry[1..] == wanted).map(|entry| character(entry[0]))
}

/// Hangul's syllables are numbered by their first sound, their vowel and their last sound.
fn syllable(start: char, next: char) -> Option<char> {
    const FIRST: u32 = 0xAC00;
    const VOWELS: u32 = 21;
    const ENDINGS: u32 = 28;
    char::from_u32(match (u32::from(start), u32::from(next)) {
        (start @ 0x1100..=0x1112, vowel @ 0x1161..=0x1175) => {
            FIRST + ((start - 0x1100) * VOWELS + vowel - 0x1161) * ENDINGS
        }
        (open @ FIRST..=0xD7A3, end @ 0x11A8..=0x11C2)
            if (open - FIRST).is_multiple_of(ENDINGS) =>
        {
            open + end - 0x11A7
        }
        _ => return None,
    })
}

/// A letter, and the marks that have come after it.
#[derive(Clone, Copy)]
pub struct Letter {
    pub base: char,
    /// In Unicode's order. Once there is one, `base` has none.
    marks: [Option<char>; MOST_MARKS],
}

impl Letter {
    pub fn new(character: char) -> Self {
        match parts(character) {
            // Such as the sign for ohm, which is another name for a letter.
            Some((other, None)) => Self::new(other),
            _ => Self { base: character, marks: [None; _] },
        }
    }

    /// Returns whether that may change how it looks.
    pub fn add(&mut self, mark: char) -> bool {
        if let Some(syllable) = syllable(self.base, mark) {
            self.base = syllable;
            return true;
        }
        if let Some((first, second)) = parts(mark) {
            return self.add(first) | second.is_some_and(|second| self.add(second));
        }
        self.take_apart();
        let Some(own) = class(mark).filter(|_| self.marks.contains(&None)) else { return false };
        let before = |other: &Option<char>| {
            other.and_then(class).is_some_and(|other| other <= own || own == 0)
        };
        let place = self.marks.iter().rposition(before).map_or(0, |last| last + 1);
        self.marks[place..].rotate_right(1);
        self.marks[place] = Some(mark);
        true
    }

    fn take_apart(&mut self) {
        while let Some((plain, mark)) = parts(self.base) {
            self.marks.rotate_right(usize::from(mark.is_some()));
            self.base = plain;
            self.marks[0] = mark.or(self.marks[0]);
        }
    }

    /// The character that stands for it in `font`, with as many of its marks as that has room for, and whether
    /// that is all of it.
    pub fn in_font(mut self, font: Font) -> (char, bool) {
        if self.marks[0].is_none() && font.has(self.base) {
            return (self.base, true);
        }
        self.take_apart();
        let marks = self.marks.iter().flatten();
        let count = marks.clone().count();
        let all = (1_u8 << count) - 1;
        // Each bit keeps a mark, and the highest the one that is nearest to the letter.
        let with = |kept: u8| {
            marks.clone().zip((0..count).rev()).try_fold(self.base, |letter, (&mark, bit)| {
                match kept >> bit & 1 {
                    1 => joined(letter, mark),
                    _ => (mark != STROKE).then_some(letter),
                }
            })
        };
        let found = (0..=all)
            .rev()
            .find_map(|kept| Some((with(kept).filter(|&letter| font.has(letter))?, kept == all)));
        found.unwrap_or((char::MAX, false))
    }
}

#[cfg(pi_layers)]
pub fn without_marks(character: char) -> char {
    let mut letter = Letter::new(character);
    letter.take_apart();
    letter.base
}

/// The same text, with each mark joined to its letter where there is such a letter.
#[cfg(pi_layers)]
pub fn composed(text: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    let mut text = text.peekable();
    core::iter::from_fn(move || {
        let mut letter = text.next()?;
        while let Some(both) =
            text.peek().filter(|&&next| is_a_mark(next)).and_then(|&mark| joined(letter, mark))
        {
            letter = both;
            text.next();
        }
        Some(letter)
    })
}
