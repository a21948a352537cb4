//! `oledpi font`

use std::{
    collections::BTreeSet,
    fs,
    io::Read,
    ops::RangeInclusive,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use oledpi::display::Font as BuiltIn;
use unicode_normalization::UnicodeNormalization;

use oledpi_host::{
    fonts::{LARGEST_FILE, LARGEST_SOURCE, Source},
    input::text,
};

const EXAMPLES: &str = "\
Examples:
  oledpi font /usr/share/unifont/unifont.hex
  oledpi font unifont.hex --range AC00-D7A3 --out korean.fnt
  oledpi font 12x13ja.bdf --chars-from settings.txt --out pad.fnt";

/// Convert a BDF or Unifont .hex font, for oled.font or for a program
///
/// Without --chars, --chars-from and --range, it takes every character. ASCII is always taken.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Font {
    /// The font
    file: PathBuf,
    /// Where the result goes [default: the font's name, shortened to 8 letters, with .fnt]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Take the characters of this text
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    chars: Vec<String>,
    /// Take the characters of this file
    #[arg(long, value_name = "FILE")]
    chars_from: Vec<PathBuf>,
    /// Take these code points, such as 3040-30FF,4E00-9FFF
    #[arg(long, value_name = "FIRST-LAST", value_delimiter = ',', value_parser = range)]
    range: Vec<RangeInclusive<char>>,
}

fn range(text: &str) -> Result<RangeInclusive<char>> {
    let code = |text: &str| {
        let digits = text.trim().to_ascii_lowercase();
        char::from_u32(
            u32::from_str_radix(digits.trim_start_matches("u+").trim_start_matches("0x"), 16)
                .ok()?,
        )
    };
    let (first, last) = text.split_once('-').or(text.split_once("..")).unwrap_or((text, text));
    let range = code(first).zip(code(last)).map(|(first, last)| first..=last);
    range.filter(|range| !range.is_empty()).context("use code points in hex, such as AC00-D7A3")
}

fn read(path: &Path) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let outcome =
        fs::File::open(path).and_then(|file| file.take(LARGEST_SOURCE + 1).read_to_end(&mut bytes));
    outcome.with_context(|| format!("cannot read {}", path.display()))?;
    ensure!(
        bytes.len() as u64 <= LARGEST_SOURCE,
        "{} has over {} MiB",
        path.display(),
        LARGEST_SOURCE >> 20
    );
    Ok(bytes)
}

impl Font {
    pub fn execute(self) -> Result<()> {
        let named = self.named_characters()?;
        let takes_all =
            self.chars.is_empty() && self.chars_from.is_empty() && self.range.is_empty();
        let wanted = |code: char| {
            takes_all
                || named.contains(&code)
                || self.range.iter().any(|range| range.contains(&code))
        };
        let source = Source::choose(&read(&self.file)?, &wanted)
            .with_context(|| format!("cannot convert {}", self.file.display()))?;
        let is_missing = |code: &&char| BuiltIn::WIDE.width_of(code) > 0 && !source.has(**code);
        let missing = String::from_iter(named.iter().filter(is_missing).take(40));
        if !missing.is_empty() {
            eprintln!("warning: the font lacks {missing}");
        }
        let bytes = source.to_bytes();
        let out = self.out.clone().unwrap_or_else(|| self.usual_name());
        ensure!(
            fs::canonicalize(&out).ok() != fs::canonicalize(&self.file).ok(),
            "{} is the font itself; give another --out",
            out.display()
        );
        fs::write(&out, &bytes).with_context(|| format!("cannot write {}", out.display()))?;
        say!(
            "{}: {} characters in cells of {}x{}, {} bytes",
            out.display(),
            source.count(),
            source.cell.0,
            source.cell.1,
            bytes.len()
        );
        if bytes.len() > LARGEST_FILE {
            eprintln!(
                "warning: oled.font takes {} MiB at most; choose fewer characters",
                LARGEST_FILE >> 20
            );
        }
        Ok(())
    }

    fn named_characters(&self) -> Result<BTreeSet<char>> {
        let mut texts = self.chars.concat();
        for path in &self.chars_from {
            texts += &text::decode(&read(path)?);
        }
        // The kernel joins a letter and its marks before it looks for a glyph.
        Ok(texts.nfc().filter(|character| !character.is_control()).collect())
    }

    /// The board can write only 8.3 names.
    fn usual_name(&self) -> PathBuf {
        let stem = self.file.file_stem().unwrap_or_default().to_string_lossy();
        let stem = String::from_iter(stem.chars().take_while(char::is_ascii_alphanumeric).take(8));
        format!("{}.fnt", if stem.is_empty() { "font" } else { &stem }).into()
    }
}
