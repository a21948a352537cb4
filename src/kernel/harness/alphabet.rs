//! Finds one character of a font in a picture.

use std::{collections::HashMap, ops::RangeInclusive, vec::Vec};

use embedded_graphics_core::prelude::*;

use crate::display::{Font, Frame};

/// Lines and blocks are drawings rather than text.
const SHAPES: RangeInclusive<char> = '\u{2500}'..='\u{259F}';

/// A picture's columns, with bit 0 on top.
pub struct Columns(Vec<u128>);

impl Columns {
    pub fn of(frame: &Frame) -> Self {
        let Size { width, height } = frame.size();
        let column = |x: i32| {
            (0..height as i32).map(|y| u128::from(frame.is_lit(Point::new(x, y))) << y).sum()
        };
        Self((0..width as i32).map(column).collect())
    }

    /// A glyph's bytes, if the pixels here come in squares of `scale`.
    fn glyph_at(
        &self,
        corner: Point,
        (width, height): (usize, u32),
        scale: u32,
    ) -> Option<Vec<u8>> {
        let (mut bytes, square) = (Vec::new(), (1 << scale) - 1);
        let columns = self.0.get(corner.x as usize..)?.get(..width * scale as usize)?;
        for (x, same) in columns.chunks(scale as usize).enumerate() {
            for y in 0..height {
                let dots = |column: &u128| column >> (corner.y as u32 + y * scale) & square;
                let first = dots(&same[0]);
                if first % square != 0 || same.iter().any(|column| dots(column) != first) {
                    return None;
                }
                bytes.resize(width * height.div_ceil(8) as usize, 0);
                bytes[y as usize / 8 * width + x] |= u8::from(first != 0) << (y % 8);
            }
        }
        Some(bytes)
    }
}

pub struct Found {
    pub character: char,
    pub cells: u32,
    /// Its number of pixels.
    pub ink: u32,
}

/// A font's characters by their pixels. Of those that look alike, the first stands for all.
pub struct Alphabet {
    pub font: Font,
    characters: HashMap<&'static [u8], char>,
    most_cells: u32,
}

impl Alphabet {
    pub fn new(font: Font) -> Self {
        let font = font.scaled(1);
        let all = || font.characters().filter(|character| !SHAPES.contains(character));
        let glyphs =
            all().rev().filter_map(|character| Some((font.glyph(character)?.bytes, character)));
        let characters = glyphs.filter(|(bytes, _)| bytes.iter().any(|&byte| byte != 0)).collect();
        Self {
            font,
            characters,
            most_cells: all().map(|character| font.cells_of(character)).max().unwrap_or(1),
        }
    }

    /// The character, plain or inverse, whose cells are exactly here.
    pub fn find(&self, picture: &Columns, corner: Point, scale: u8) -> Option<Found> {
        let Size { width, height } = self.font.cell();
        let scale = u32::from(scale);
        (1..=self.most_cells).rev().find_map(|cells| {
            let width = (width * cells) as usize;
            let seen = picture.glyph_at(corner, (width, height), scale)?;
            let rows_at = |at: usize| (height - (at / width * 8) as u32).min(8);
            let inverse = seen
                .iter()
                .enumerate()
                .map(|(at, byte)| byte ^ u8::MAX >> (8 - rows_at(at)))
                .collect();
            let (glyph, &character) = [seen, inverse]
                .iter()
                .find_map(|glyph| self.characters.get_key_value(&glyph[..]))?;
            Some(Found {
                character,
                cells,
                ink: glyph.iter().map(|byte| byte.count_ones()).sum::<u32>() * scale * scale,
            })
        })
    }
}
