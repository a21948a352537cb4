//! Adobe's Glyph Bitmap Distribution Format.

use std::{collections::BTreeMap, ops::Range};

use anyhow::{Context, Result, ensure};

use super::{
    hex::row_of,
    pack::{Glyph, Glyphs},
};

const LARGEST_CELL: i32 = 32;

/// A glyph's width and height, and how far its lower left corner lies right of and above the pen.
type Bounds = [i32; 4];

#[derive(Default)]
struct Character {
    code: Option<char>,
    advance: Option<i32>,
    bounds: Option<Bounds>,
    /// From `BITMAP` on.
    rows: Option<Vec<u64>>,
}

#[derive(Default)]
struct Reader {
    /// The values that hold for a character that has none of its own.
    usual: Character,
    ascent: Option<i32>,
    descent: Option<i32>,
    registry: String,
    encoding: String,
    open: Option<Character>,
    characters: BTreeMap<char, Character>,
}

/// Only the characters that are `wanted` count, also for the size of the cell.
pub fn read(text: &str, wanted: &dyn Fn(char) -> bool) -> Result<((u8, u8), Glyphs)> {
    // Many fonts end with their last character, and have no ENDFONT.
    let is_whole = text.contains("ENDFONT") || text.trim_end().ends_with("ENDCHAR");
    ensure!(is_whole, "it is cut short: it ends in the middle of a character");
    let mut reader = Reader::default();
    for (number, line) in
        (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
    {
        reader.take(line).with_context(|| format!("line {number}"))?;
    }
    reader.check_numbering()?;
    reader.characters.retain(|&code, _| wanted(code));
    reader.in_cells()
}

fn numbers<const COUNT: usize>(text: &str) -> Result<[i32; COUNT]> {
    let numbers = text
        .split_whitespace()
        .take(COUNT)
        .map(|word| word.parse().ok().filter(|number: &i32| number.unsigned_abs() < 1 << 24));
    numbers
        .collect::<Option<Vec<_>>>()
        .and_then(|numbers| numbers.try_into().ok())
        .with_context(|| format!("{text:?} should be {COUNT} number(s)"))
}

impl Reader {
    fn take(&mut self, line: &str) -> Result<()> {
        let (keyword, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let character = self.open.as_mut().unwrap_or(&mut self.usual);
        match (keyword, &mut character.rows) {
            ("ENDCHAR", _) => {
                let ended = self.open.take().context("ENDCHAR has no STARTCHAR")?;
                self.characters.extend(ended.code.map(|code| (code, ended)));
            }
            (_, Some(rows)) => rows.push(row_of(line).context("this row is not in hex")?),
            ("STARTCHAR", _) => {
                self.open = Some(Character { code: None, rows: None, ..self.usual })
            }
            ("ENCODING", _) => {
                character.code = u32::try_from(numbers::<1>(rest)?[0]).ok().and_then(char::from_u32)
            }
            ("DWIDTH", _) => character.advance = Some(numbers::<1>(rest)?[0]),
            ("BBX" | "FONTBOUNDINGBOX", _) => character.bounds = Some(numbers(rest)?),
            ("BITMAP", rows) => *rows = Some(Vec::new()),
            ("FONT_ASCENT", _) => self.ascent = Some(numbers::<1>(rest)?[0]),
            ("FONT_DESCENT", _) => self.descent = Some(numbers::<1>(rest)?[0]),
            ("CHARSET_REGISTRY", _) => self.registry = plain(rest),
            ("CHARSET_ENCODING", _) => self.encoding = plain(rest),
            _ => {}
        }
        Ok(())
    }

    /// The numbers of ASCII and of Latin-1 are Unicode's too.
    fn check_numbering(&self) -> Result<()> {
        let Self { registry, encoding, .. } = self;
        let is_unicode = match &**registry {
            "ISO10646" | "ISO106461" | "UNICODE" | "USASCII" | "ASCII" => true,
            "US" => encoding == "ASCII",
            "ISO8859" | "ISO88591" | "ISO6461991" | "FONTSPECIFIC" | "" => {
                ["1", "0", "IRV", "ASCII", "USASCII", ""].contains(&&**encoding)
            }
            _ => false,
        };
        ensure!(
            is_unicode,
            "its characters are not numbered as in Unicode (its charset is {registry}-{encoding}); use the \
             font's ISO10646 version"
        );
        Ok(())
    }

    /// The rows of a cell, counted up from the baseline: those of the font's line, and any others that a
    /// character lights. Rows are given to the lowest codes first, so a rare giant costs no letter its accent.
    fn rows_of_a_cell(&self, usual @ [_, tallest, _, lowest]: Bounds) -> Range<i32> {
        let line = -self.descent.unwrap_or(-lowest)..self.ascent.unwrap_or(tallest + lowest);
        let inked = self.characters.values().filter_map(|character| character.inked_rows(usual));
        let join = |cell: Range<i32>, rows: Range<i32>| {
            let both = cell.start.min(rows.start)..cell.end.max(rows.end);
            if both.len() <= LARGEST_CELL as usize { both } else { cell }
        };
        if line.len() <= LARGEST_CELL as usize {
            return inked.fold(line, join);
        }
        inked
            .reduce(|cell, rows| cell.start.min(rows.start)..cell.end.max(rows.end))
            .unwrap_or(line)
    }

    fn in_cells(&self) -> Result<((u8, u8), Glyphs)> {
        let usual = self.usual.bounds.context("it has no FONTBOUNDINGBOX")?;
        let rows = self.rows_of_a_cell(usual);
        let (ascent, height) = (rows.end, rows.end - rows.start);
        let advance = |character: &Character| {
            character.advance.unwrap_or(character.bounds.unwrap_or(usual)[0])
        };
        let widest = |last: char| {
            self.characters
                .range(..=last)
                .map(|(_, character)| advance(character))
                .max()
                .unwrap_or(0)
        };
        let (of_ascii, of_all) = (widest('~'), widest(char::MAX));
        // A cell holds any ASCII letter. Without those, square characters are taken to be wide.
        let width = match of_ascii {
            0 if 4 * of_all >= 3 * height => (of_all + 1) / 2,
            0 => of_all,
            _ => of_ascii,
        };
        ensure!(
            [width, height].iter().all(|side| (1..=LARGEST_CELL).contains(side)),
            "its cell is {width}x{height} pixels, and may be {LARGEST_CELL}x{LARGEST_CELL} at most"
        );
        let glyph = |character: &Character| {
            let [across, down, left, bottom] = character.bounds.unwrap_or(usual);
            let cells = if advance(character) > width { 2 } else { 1 };
            let left = left + (cells * width - advance(character)).max(0) / 2;
            let top = ascent - bottom - down;
            let is_lit = |x: i32, y: i32| {
                let row = character.rows.iter().flatten().nth(usize::try_from(y - top).ok()?)?;
                (0..across.min(64)).contains(&(x - left)).then(|| row >> (x - left) & 1)
            };
            let row = |y: i32| (0..cells * width).map(|x| is_lit(x, y).unwrap_or(0) << x).sum();
            Glyph { rows: (0..height).map(row).collect(), cells: cells as u8 }
        };
        let glyphs = Glyphs::from_iter(
            self.characters.iter().map(|(&code, character)| (code, glyph(character))),
        );
        let is_cut = |code: &&char| {
            let character = &self.characters[code];
            count_dots(&glyphs[code].rows) < count_dots(&character.dots(usual))
        };
        let cut = Vec::from_iter(glyphs.keys().filter(is_cut));
        if !cut.is_empty() {
            let (count, first) = (cut.len(), String::from_iter(cut.iter().copied().take(20)));
            eprintln!(
                "warning: {count} character(s) reach out of their cells, and are cut: {first}"
            );
        }
        Ok(((width as u8, height as u8), glyphs))
    }
}

impl Character {
    /// Its rows from the top, without the bits that only fill up a byte.
    fn dots(&self, usual: Bounds) -> Vec<u64> {
        let mask = u64::MAX.unbounded_shr(64 - self.bounds.unwrap_or(usual)[0].clamp(0, 64) as u32);
        self.rows.iter().flatten().map(|row| row & mask).collect()
    }

    fn inked_rows(&self, usual: Bounds) -> Option<Range<i32>> {
        let ([_, down, _, bottom], dots) = (self.bounds.unwrap_or(usual), self.dots(usual));
        let first = dots.iter().position(|&row| row != 0)? as i32;
        let last = dots.iter().rposition(|&row| row != 0)? as i32;
        Some(bottom + down - 1 - last..bottom + down - first)
    }
}

fn count_dots(rows: &[u64]) -> u32 {
    rows.iter().map(|row| row.count_ones()).sum()
}

/// Fonts spell one charset in many ways.
fn plain(name: &str) -> String {
    name.replace(|character: char| !character.is_ascii_alphanumeric(), "").to_ascii_uppercase()
}
