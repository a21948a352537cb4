//! `oledpi.txt`: which files on a card are ours, and what was in their place before.

use std::{
    collections::BTreeMap,
    fs,
    path::{Path, PathBuf},
};

use super::files::{backups, find};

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
    /// What it says of the files `names`, if `folder` has one.
    pub fn read(folder: &Path, names: &[&str]) -> Option<Self> {
        let written = fs::read_to_string(find(folder, NAME)?).ok()?;
        // Only our own names and their backups, so that no line can lead outside the folder.
        let entry = |line: &str| match line.split_whitespace().collect::<Vec<_>>()[..] {
            [name, check, original]
                if names.contains(&name) && !original.contains(['/', '\\', ':']) =>
            {
                let original = (original != NOTHING).then(|| original.to_owned());
                Some((
                    name.to_owned(),
                    Entry { check: u32::from_str_radix(check, 16).ok()?, original },
                ))
            }
            _ => None,
        };
        Some(Self(written.lines().filter_map(entry).collect()))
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
        Self(names.iter().filter_map(entry).collect())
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

/// Whether this is a `config.txt`, a `cmdline.txt`, a kernel or a card image that oledpi could have made.
pub fn looks_like_ours(contents: &[u8]) -> bool {
    const LARGEST_KERNEL: usize = 17 << 20;
    let holds = |text: &[u8]| contents.windows(text.len()).any(|window| window == text);
    contents.starts_with(b"# Firmware settings for oledpi")
        || contents.starts_with(b"oled.")
        || super::image::is_ours(contents)
        || contents.len() <= LARGEST_KERNEL && holds(b"SDA is stuck low") && holds(b"STACK FULL")
}
