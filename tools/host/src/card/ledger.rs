//! `oledpi.txt`: which files on a card are ours, and what was in their place before.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use super::files::{SETTINGS, backups, find};
use crate::{input::text, kernel::Header};

pub const NAME: &str = "oledpi.txt";
const HEADING: &str = "# For `oledpi sd --restore`: each file that oledpi wrote, its CRC-32, and the file that it replaced.";
const NOTHING: &str = "-";

#[derive(Clone)]
pub struct Entry {
    /// Of what we wrote.
    pub check: u32,
    /// The name of the backup of what was there before oledpi.
    pub original: Option<String>,
}

#[derive(Default)]
pub struct Ledger(pub BTreeMap<String, Entry>);

impl Ledger {
    /// What it says of the files `names`, if `folder` has one. A damaged one counts as none.
    pub fn read(folder: &Path, names: &[&str]) -> Option<Self> {
        let mut ledger = Self::parse(&fs::read(find(folder, NAME)?).ok()?)?;
        // Only our own names and their backups, so that no line can lead outside the folder.
        ledger.0.retain(|name, _| names.contains(&name.as_str()));
        (!ledger.0.is_empty()).then_some(ledger)
    }

    pub fn parse(file: &[u8]) -> Option<Self> {
        let written = text::decode(file);
        let lines = written.lines().map(str::trim);
        let entries = lines.filter(|line| !line.is_empty() && !line.starts_with('#')).map(entry);
        entries.collect::<Option<_>>().map(Self)
    }

    /// We have written this file anew. Its original is the same.
    pub fn note(&mut self, name: &str, check: u32) {
        self.0.entry(name.to_owned()).or_insert(Entry { check, original: None }).check = check;
    }

    /// Works it out from the files. An image has no ledger, and neither has a card from the first release.
    pub fn infer(folder: &Path, names: &[&str]) -> Self {
        let is_ours =
            |path: &PathBuf| fs::read(path).is_ok_and(|contents| looks_like_ours(&contents));
        if !names.iter().filter_map(|name| find(folder, name)).any(|path| is_ours(&path)) {
            return Self::default();
        }
        let entry = |&name: &&str| {
            let path = find(folder, name)?;
            // Any earlier backup that is not ours was there before we were.
            let original = backups(&path).filter(|backup| !is_ours(backup)).last();
            let original =
                original.and_then(|backup| Some(backup.file_name()?.to_str()?.to_owned()));
            let contents = fs::read(&path).ok()?;
            // What we cannot tell for ours is kept when it is replaced.
            let check = if looks_like_ours(&contents) { crc32fast::hash(&contents) } else { 0 };
            (original.is_some() || check != 0).then(|| (name.to_owned(), Entry { check, original }))
        };
        // That file is a person's work, however it starts.
        Self(names.iter().filter(|&&name| name != SETTINGS).filter_map(entry).collect())
    }

    /// Whether `contents` are just what we last wrote as `name`.
    pub fn has(&self, name: &str, contents: &[u8]) -> bool {
        self.0.get(name).is_some_and(|entry| entry.check == crc32fast::hash(contents))
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let line = |(name, entry): (&String, &Entry)| {
            format!("{name} {:08x} {}\n", entry.check, entry.original.as_deref().unwrap_or(NOTHING))
        };
        format!("{HEADING}\n{}", String::from_iter(self.0.iter().map(line))).into()
    }
}

fn entry(line: &str) -> Option<(String, Entry)> {
    let [name, check, original] = Vec::from_iter(line.split_whitespace())[..] else { return None };
    let check = u32::from_str_radix(check, 16).ok().filter(|_| check.len() == 8)?;
    let is_its_backup = original
        .to_ascii_lowercase()
        .strip_prefix(&format!("{}.bak", name.to_ascii_lowercase()))
        .is_some_and(|number| number.bytes().all(|digit| digit.is_ascii_digit()));
    let entry = Entry { check, original: is_its_backup.then(|| original.to_owned()) };
    (is_its_backup || original == NOTHING).then(|| (name.to_owned(), entry))
}

/// Whether this is a `config.txt`, a `cmdline.txt`, a kernel or a card image that oledpi could have made.
pub fn looks_like_ours(contents: &[u8]) -> bool {
    contents.starts_with(b"# Firmware settings for oledpi")
        || contents.starts_with(b"oled.")
        || super::image::is_ours(contents)
        || Header::of(contents).is_some()
}
