//! Reads text back from pixels.
//!
//! Every place is tried with every font. Where two readings overlap, the one that explains more
//! pixels wins.

use core::cmp::Reverse;
use std::{collections::HashMap, string::String, sync::LazyLock, vec::Vec};

use embedded_graphics_core::{prelude::*, primitives::Rectangle};

use super::alphabet::{Alphabet, Columns, Found};
use crate::display::{Font, Frame, for_each_character};

const BUILT_IN: [Font; 5] =
    [Font::WIDE, Font::NARROW, Font::TALL, Font::DIGITS_16, Font::DIGITS_24];
static ALPHABETS: LazyLock<[Alphabet; 5]> = LazyLock::new(|| BUILT_IN.map(Alphabet::new));

/// Text at one height.
pub struct Line {
    pub text: String,
    pub font: Font,
}

impl Line {
    /// Whether `text` would look the same.
    pub fn reads(&self, text: &str) -> bool {
        let looks = |text: &str| {
            let mut glyphs = Vec::new();
            for_each_character(&text, self.font, &mut |character| {
                glyphs.push(self.font.glyph(character))
            });
            glyphs
        };
        looks(&self.text) == looks(text)
    }
}

/// Neighbouring characters.
struct Word {
    area: Rectangle,
    font: Font,
    text: String,
    ink: u32,
}

impl Word {
    fn has_letters(&self) -> bool {
        self.text.contains(char::is_alphanumeric)
    }

    /// Whether it stands where a terminal would put it.
    fn is_on_the_grid(&self) -> bool {
        let corner = self.area.top_left;
        let cell = self.font.cell();
        corner.x % cell.width as i32 == 0 && corner.y % cell.height as i32 == 0
    }

    fn is_in_line_with(&self, other: &Self) -> bool {
        let distance = self.area.top_left - other.area.top_left;
        self.font == other.font
            && distance.y == 0
            && distance.x % self.font.cell().width as i32 == 0
    }
}

/// `own` are the fonts that the program is known to use.
pub fn read(frame: &Frame, own: &[Font]) -> Vec<Line> {
    let own = Vec::from_iter(own.iter().map(|font| font.scaled(1)));
    let others = Vec::from_iter(
        own.iter().filter(|font| !BUILT_IN.contains(font)).copied().map(Alphabet::new),
    );
    let picture = &Columns::of(frame);
    let alphabets = || ALPHABETS.iter().chain(&others);
    let mut candidates = Vec::from_iter((1..=8).flat_map(|scale| {
        alphabets().flat_map(move |alphabet| words_in(frame.size(), picture, alphabet, scale))
    }));
    candidates.sort_by_key(|word| (!word.has_letters(), Reverse(word.ink), !word.is_on_the_grid()));

    let mut words: Vec<Word> = Vec::new();
    for word in candidates {
        let is_taken = |point: Point| words.iter().any(|known| known.area.contains(point));
        // A stray dot or dash is more likely a piece of a drawing than punctuation.
        let stands_alone = || {
            let mut border =
                word.area.offset(1).points().filter(|&point| !word.area.contains(point));
            // In a large cell, too many of them would be.
            let plain = word.font.scaled(1);
            (plain.cell().height == 8 || own.contains(&plain))
                && word.is_on_the_grid()
                && border.all(|point| !frame.is_lit(point) || is_taken(point))
        };
        let is_text = word.has_letters()
            || words.iter().any(|known| known.is_in_line_with(&word))
            || stands_alone();
        if is_text && !word.area.points().any(is_taken) {
            words.push(word);
        }
    }
    words.sort_by_key(|word| (word.area.top_left.y, word.area.top_left.x));
    words.chunk_by(|a, b| a.area.top_left.y == b.area.top_left.y).map(join).collect()
}

fn join(words: &[Word]) -> Line {
    let mut text = words[0].text.clone();
    for [before, word] in words.array_windows() {
        let gap = word.area.top_left.x - before.area.top_left.x - before.area.size.width as i32;
        let spaces =
            if before.is_in_line_with(word) { gap as u32 / word.font.cell().width } else { 1 };
        text.extend((0..spaces).map(|_| ' ').chain(word.text.chars()));
    }
    Line { text, font: words[0].font }
}

/// Every run of characters in one font.
fn words_in(size: Size, picture: &Columns, alphabet: &Alphabet, scale: u8) -> Vec<Word> {
    let font = alphabet.font.scaled(scale);
    let room = (size + Size::new(1, 1)).saturating_sub(font.cell());
    let mut words: Vec<Word> = Vec::new();
    // The word that would go on at each place.
    let mut open = HashMap::new();
    for corner in Rectangle::new(Point::zero(), room).points() {
        let Some(Found { character, cells, ink }) = alphabet.find(picture, corner, scale) else {
            continue;
        };
        let step = font.cell().x_axis() * cells;
        let index = open.remove(&corner).unwrap_or_else(|| {
            words.push(Word {
                area: Rectangle::new(corner, font.cell().y_axis()),
                font,
                text: String::new(),
                ink: 0,
            });
            words.len() - 1
        });
        let word = &mut words[index];
        word.text.push(character);
        word.ink += ink;
        word.area.size += step;
        open.insert(corner + step, index);
    }
    words
}
