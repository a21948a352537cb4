//! What the tool must know of a `settings.txt`.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Context, Result};
use oledpi::kernel::settings::Settings;

use super::cmdline::{Word, words_in};
use crate::input::text;

/// `cmdline.txt` needs these too. The first picture comes before the file is read, and USB must not
/// go with a file that is lost or cannot be read. Nor may the banner go out on a Matrix Orbital port.
const FOR_CMDLINE: &str =
    "hat panel chip offset com mirror vcc bus dc reset address usb usb_id orbital";

/// Of a file that is too large, only enough is read for the check to say so.
pub fn read(path: &Path) -> Result<Vec<u8>> {
    let mut file = Vec::new();
    let outcome = File::open(path).and_then(|open| open.take(1 << 20).read_to_end(&mut file));
    outcome.map(|_| file).with_context(|| format!("cannot read {}", path.display()))
}

/// Its good words above the first layer, as `cmdline.txt` would have them.
pub fn words(file: &[u8]) -> Vec<Word> {
    let mut line = String::new();
    Settings::words_of_file(file, &mut |key, value| {
        line += &format!("{}\n", Settings::word(&key.to_string(), value))
    });
    words_in(line.as_bytes())
}

pub fn cmdline_words(file: &[u8]) -> Vec<Word> {
    words(file)
        .into_iter()
        .filter(|word| FOR_CMDLINE.split(' ').any(|key| key == word.key))
        .collect()
}

/// Whether it has a good word, above its layers or in one.
pub fn looks_like_settings(file: &[u8]) -> bool {
    let text = text::decode(&file[..file.len().min(1 << 16)]);
    let mut lines = text.lines().filter(|line| line.contains('=')).take(100);
    lines.any(|line| !words(line.as_bytes()).is_empty())
}

pub fn warn_of_overrides(file: &[u8], given: &[String]) {
    let in_settings_txt = words(file);
    for word in words_in(given.join(" ").as_bytes()) {
        if let Some(other) = in_settings_txt
            .iter()
            .rfind(|other| other.key == word.key)
            .filter(|&other| *other != word)
        {
            eprintln!("warning: settings.txt overrides {word} with {other}");
        }
    }
}
