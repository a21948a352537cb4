//! A font as it was read, whatever its format.

use anyhow::{Result, bail, ensure};

use super::{
    bdf, hex,
    pack::{Glyphs, pack},
};
use crate::input::text;

pub const LARGEST_SOURCE: u64 = 64 << 20;
/// What the kernel reads from a card.
pub const LARGEST_FILE: usize = 8 << 20;

/// Files that people have at hand, by how they begin, and what to do about each.
const OTHER_FORMATS: [(&[u8], &str); 10] = [
    (b"\x1f\x8b", "it is compressed; gunzip it first"),
    (b"\x01fcp", "it is a PCF font; pcf2bdf converts it"),
    (b"\x36\x04", PSF),
    (b"\x72\xb5\x4a\x86", PSF),
    (b"\0\x01\0\0", OUTLINES),
    (b"OTTO", OUTLINES),
    (b"ttcf", OUTLINES),
    (b"wOF", OUTLINES),
    (b"OLEDFNT", "it has been converted already"),
    (b"PK\x03\x04", "it is an archive; unpack it first"),
];
const PSF: &str = "it is a PSF console font; gbdfed or psftools makes a BDF font of it";
const OUTLINES: &str = "it is an outline font; `otf2bdf -p 16 -r 72` makes a BDF font of it";

pub struct Source {
    pub cell: (u8, u8),
    glyphs: Glyphs,
}

impl Source {
    pub fn read(file: &[u8]) -> Result<Self> {
        Self::choose(file, &|_| true)
    }

    /// Only the characters that are `wanted`, and ASCII, which the kernel's own messages need.
    pub fn choose(file: &[u8], wanted: &dyn Fn(char) -> bool) -> Result<Self> {
        let wanted = |code: char| !code.is_control() && (code.is_ascii() || wanted(code));
        if let Some((_, advice)) = OTHER_FORMATS.iter().find(|(start, _)| file.starts_with(start)) {
            bail!("{advice}");
        }
        let text = text::decode(file).replace("\r\n", "\n").replace('\r', "\n");
        let is_bdf = text.lines().any(|line| line.trim_start().starts_with("STARTFONT"));
        let (cell, mut glyphs) =
            if is_bdf { bdf::read(&text, &wanted)? } else { hex::read(&text)? };
        glyphs.retain(|&code, _| wanted(code));
        ensure!(!glyphs.is_empty(), "it has no characters");
        Ok(Self { cell, glyphs })
    }

    pub fn count(&self) -> usize {
        self.glyphs.len()
    }

    pub fn has(&self, character: char) -> bool {
        self.glyphs.contains_key(&character)
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        pack(self.cell, &self.glyphs)
    }
}
