//! The settings in a card's `cmdline.txt`.

use std::fmt;

use anyhow::{Context, Result, ensure};
use oledpi::kernel::settings::Settings;

use crate::input::text;

const DEFAULTS: &str = include_str!(concat!(env!("OLEDPI_SOURCE"), "/boot/cmdline.txt"));
/// The firmware is only known to pass on 1,024 characters, about 300 of them its own.
const LONGEST: usize = 700;

#[derive(Clone, PartialEq, Eq)]
pub struct Word {
    pub key: String,
    pub value: String,
    /// Bare words that followed it, each after a space. They stay with it, so that they get named.
    strays: String,
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", Settings::word(&self.key, &self.value), self.strays)
    }
}

pub fn words_in(file: &[u8]) -> Vec<Word> {
    let file = text::decode(file);
    let word = |(key, value): (&[u8], &[u8])| Word {
        key: String::from_utf8_lossy(key).to_ascii_lowercase(),
        value: String::from_utf8_lossy(value).into_owned(),
        strays: Settings::stray_words(file.as_bytes())
            // That very word, and not another with the same key.
            .filter(|(after, _)| std::ptr::eq(*after, key))
            .map(|(_, stray)| format!(" {}", String::from_utf8_lossy(stray)))
            .collect(),
    };
    Settings::words(file.as_bytes()).map(word).collect()
}

pub fn join<'a>(words: impl IntoIterator<Item = &'a Word>) -> String {
    Vec::from_iter(words.into_iter().map(Word::to_string)).join(" ")
}

/// The line for a card: our defaults, then `kept`, then `given`. Of two words for a setting only the later stays.
pub fn compose(kept: &[Word], given: &[String]) -> Result<String> {
    let given = given.join(" ");
    ensure!(!given.contains(['\r', '\n']), "nothing was written: the settings must be on one line");
    let all = [&words_in(DEFAULTS.as_bytes()), kept, &words_in(given.as_bytes())].concat();
    let is_last =
        |(index, word): &(usize, &Word)| all[index + 1..].iter().all(|later| later.key != word.key);
    let line = join(all.iter().enumerate().filter(is_last).map(|(_, word)| word));
    check_length(&line).context("nothing was written")?;
    Ok(line)
}

pub fn check_length(line: &str) -> Result<()> {
    ensure!(
        line.len() <= LONGEST,
        "the settings are over {LONGEST} characters; put them in a file, and use --settings"
    );
    Ok(())
}

/// Those of `before` that are not in `line`, though none of `given` has taken their place.
pub fn dropped(before: &[Word], line: &str, given: &[String]) -> Vec<Word> {
    let now = words_in(line.as_bytes());
    let given = words_in(given.join(" ").as_bytes());
    before
        .iter()
        .filter(|old| !now.contains(old) && given.iter().all(|new| new.key != old.key))
        .cloned()
        .collect()
}
