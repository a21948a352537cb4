//! Adobe's Glyph Bitmap Distribution Format.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};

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
    open: Option<Character>,
    characters: BTreeMap<char, Character>,
}

pub fn read(text: &str) -> Result<((u8, u8), Glyphs)> {
    ensure!(text.contains("ENDFONT"), "it is cut short: there is no ENDFONT");
    let mut reader = Reader::default();
    for (number, line) in
        (1..).zip(text.lines().map(str::trim)).filter(|(_, line)| !line.is_empty())
    {
        reader.take(line).with_context(|| format!("line {number}"))?;
    }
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
            ("CHARSET_REGISTRY" | "CHARSET_ENCODING", _) => check_numbering(keyword, rest)?,
            _ => {}
        }
        Ok(())
    }

    fn in_cells(&self) -> Result<((u8, u8), Glyphs)> {
        let usual @ [_, tallest, _, lowest] =
            self.usual.bounds.context("it has no FONTBOUNDINGBOX")?;
        let ascent = self.ascent.unwrap_or(tallest + lowest);
        let height = ascent + self.descent.unwrap_or(-lowest);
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
        Ok((
            (width as u8, height as u8),
            self.characters.iter().map(|(&code, character)| (code, glyph(character))).collect(),
        ))
    }
}

/// Latin-1's numbers are Unicode's too.
fn check_numbering(keyword: &str, value: &str) -> Result<()> {
    let value = value.trim().trim_matches('"').to_ascii_uppercase();
    let known: &[&str] = match keyword {
        "CHARSET_REGISTRY" => {
            &["ISO10646", "ISO8859", "ISO646.1991", "UNICODE", "FONTSPECIFIC", ""]
        }
        _ => &["1", "0", "IRV", ""],
    };
    if !known.contains(&&*value) {
        bail!(
            "its characters are not numbered as in Unicode ({keyword} is {value}); use the font's ISO10646 version"
        );
    }
    Ok(())
}
