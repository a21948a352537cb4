//! The files of a card.

use std::{
    fs,
    path::{Path, PathBuf},
};

/// Each file's name and contents.
pub type Files = Vec<(&'static str, Vec<u8>)>;

/// The file `name` in `folder`, in any case, as FAT would find it.
pub fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut entries = fs::read_dir(folder).ok()?.flatten();
    entries.find(|entry| entry.file_name().eq_ignore_ascii_case(name)).map(|entry| entry.path())
}
