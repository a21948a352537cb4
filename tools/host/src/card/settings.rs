//! What the tool must know of a `settings.txt`.

use std::{fs::File, io::Read, path::Path};

use anyhow::{Context, Result};
use oledpi::kernel::settings::Settings;

use super::cmdline::{Word, words_in};

/// The first picture comes before the file is read, so `cmdline.txt` needs these too.
const OF_THE_PANEL: &str = "hat panel chip offset com mirror vcc bus dc reset address";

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

pub fn panel_words(file: &[u8]) -> Vec<Word> {
    words(file)
        .into_iter()
        .filter(|word| OF_THE_PANEL.split(' ').any(|key| key == word.key))
        .collect()
}

pub fn warn_of_overrides(file: &[u8], given: &[String]) {
    let of_the_file = words(file);
    for word in words_in(given.join(" ").as_bytes()) {
        if let Some(other) =
            of_the_file.iter().rfind(|other| other.key == word.key).filter(|&other| *other != word)
        {
            eprintln!("warning: settings.txt overrides {word} with {other}");
        }
    }
}
