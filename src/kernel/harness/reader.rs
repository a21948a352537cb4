//! Reads text back from pixels.
//!
//! Every place is tried with every font. Where two readings overlap, the one that explains more
//! pixels wins.

use core::cmp::Reverse;
use std::{collections::HashMap, string::String, sync::LazyLock, vec::Vec};

use embedded_graphics_core::{prelude::*, primitives::Rectangle};

use crate::display::{Font, Frame};

const PLAIN_FONTS: [Font; 2] = [Font::WIDE, Font::NARROW];
/// From here on the glyphs are lines and blocks, which are drawings rather than text.
const BOX_DRAWING: char = '\u{2500}';

/// A glyph's columns, as [`Font::glyph`] gives them.
type Glyph = [u8; 8];

/// For each plain font. Of characters that look alike, the first stands for all.
static ALPHABETS: LazyLock<[HashMap<Glyph, char>; 2]> = LazyLock::new(|| {
    let glyphs =
        |font: Font| ('!'..BOX_DRAWING).rev().filter_map(move |c| Some((font.glyph(c)?, c)));
    PLAIN_FONTS.map(|font| glyphs(font).filter(|(glyph, _)| *glyph != [0; 8]).collect())
});

/// Text at one height.
pub struct Line {
    pub text: String,
    pub font: Font,
}

impl Line {
    /// Whether `text` would look the same.
    pub fn reads(&self, text: &str) -> bool {
        let looks = |text: &str| text.chars().map(|c| self.font.glyph(c)).collect::<Vec<_>>();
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
        let (corner, cell) = (self.area.top_left, self.font.cell());
        corner.x % cell.width as i32 == 0 && corner.y % cell.height as i32 == 0
    }

    fn is_in_line_with(&self, other: &Self) -> bool {
        let distance = self.area.top_left - other.area.top_left;
        self.font == other.font
            && distance.y == 0
            && distance.x % self.font.cell().width as i32 == 0
    }
}

pub fn read(frame: &Frame) -> Vec<Line> {
    let mut candidates: Vec<_> = (1..=8)
        .flat_map(|scale| {
            (0..PLAIN_FONTS.len()).flat_map(move |plain| words_in(frame, plain, scale))
        })
        .collect();
    candidates.sort_by_key(|word| (!word.has_letters(), Reverse(word.ink), !word.is_on_the_grid()));

    let mut words: Vec<Word> = Vec::new();
    for word in candidates {
        let is_taken = |point: Point| words.iter().any(|known| known.area.contains(point));
        // A stray dot or dash is more likely a piece of a drawing than punctuation.
        let stands_alone = || {
            let mut border =
                word.area.offset(1).points().filter(|&point| !word.area.contains(point));
            word.is_on_the_grid() && border.all(|point| !frame.is_lit(point) || is_taken(point))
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
fn words_in(frame: &Frame, plain: usize, scale: u8) -> Vec<Word> {
    let font = PLAIN_FONTS[plain].scaled(scale);
    let room = (frame.size() + Size::new(1, 1)).saturating_sub(font.cell());
    let mut words: Vec<Word> = Vec::new();
    // The word that would go on at each place.
    let mut open = HashMap::new();
    for corner in Rectangle::new(Point::zero(), room).points() {
        let Some((character, ink)) = character_at(frame, corner, plain, scale) else { continue };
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
        (word.ink, word.area.size) = (word.ink + ink, word.area.size + font.cell().x_axis());
        open.insert(corner + font.cell().x_axis(), index);
    }
    words
}

/// The character, plain or inverse, whose cell is exactly here, and its number of pixels.
fn character_at(frame: &Frame, corner: Point, plain: usize, scale: u8) -> Option<(char, u32)> {
    let (scale, columns) = (i32::from(scale), PLAIN_FONTS[plain].cell().width as usize);
    let dot = |x: i32, y: i32| frame.is_lit(corner + Point::new(x, y) * scale);
    let (mut seen, mut inverse) = ([0; 8], [0; 8]);
    for x in 0..columns {
        seen[x] = (0..8).map(|y| u8::from(dot(x as i32, y)) << y).sum();
        inverse[x] = !seen[x];
    }
    let (glyph, &character) = [seen, inverse]
        .into_iter()
        .find_map(|glyph| Some((glyph, ALPHABETS[plain].get(&glyph)?)))?;
    let mut cell =
        Rectangle::new(Point::zero(), Size::new(columns as u32, 8) * scale as u32).points();
    let ink = glyph.iter().map(|column| column.count_ones()).sum::<u32>() * (scale * scale) as u32;
    cell.all(|at| frame.is_lit(corner + at) == dot(at.x / scale, at.y / scale))
        .then_some((character, ink))
}
