//! The files of a card.

use std::{
    fs::{self, File},
    io::{ErrorKind, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use crate::system;

pub const KERNEL: &str = "kernel8.img";
/// What `oledpi install` has replaced. The board can make only 8.3 names.
pub const PREVIOUS_KERNEL: &str = "kernel8.prv";
pub const CONFIG: &str = "config.txt";
pub const CMDLINE: &str = "cmdline.txt";
pub const SETTINGS: &str = "settings.txt";
/// A program's stored bytes.
pub const STORE: &str = "oledpi.dat";

/// Each file's name and contents.
pub type Files = Vec<(&'static str, Vec<u8>)>;

/// The file `name` in `folder`, in any case, as FAT would find it.
pub fn find(folder: &Path, name: &str) -> Option<PathBuf> {
    let mut entries = fs::read_dir(folder).ok()?.flatten();
    entries.find(|entry| entry.file_name().eq_ignore_ascii_case(name)).map(|entry| entry.path())
}

/// `NAME.bak`, `NAME.bak2` and so on, without end.
fn backup_names(path: &Path) -> impl Iterator<Item = PathBuf> {
    (1..).map(move |n: u32| {
        path.with_added_extension(if n == 1 { "bak".to_owned() } else { format!("bak{n}") })
    })
}

/// Those of them that exist, the oldest first. Someone may have deleted a few.
pub fn backups(path: &Path) -> impl Iterator<Item = PathBuf> {
    backup_names(path).take(1000).filter(|name| name.is_file())
}

pub fn free_backup_name(path: &Path) -> PathBuf {
    backup_names(path).find(|name| name.symlink_metadata().is_err()).unwrap_or_default()
}

/// `None` if there is no such file.
pub fn read_if_there(path: &Path) -> Result<Option<Vec<u8>>> {
    match fs::read(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
        other => other.map(Some).with_context(|| format!("cannot read {}", path.display())),
    }
}

/// Writes all of `files` beside their places, and only then moves them in, in order. So a card that fills up or
/// is pulled out keeps its old files.
pub fn write_all_or_none(files: &[(PathBuf, &[u8])]) -> Result<()> {
    let beside = |path: &Path| path.with_added_extension("oledpi-new");
    let written = files.iter().try_for_each(|(path, contents)| {
        let write = |mut file: File| file.write_all(contents).and_then(|()| file.sync_all());
        File::create(beside(path)).and_then(write).with_context(|| {
            format!("cannot write {}; the old files are as they were", path.display())
        })
    });
    written
        .inspect_err(|_| files.iter().for_each(|(path, _)| drop(fs::remove_file(beside(path)))))?;
    files.iter().try_for_each(|(path, _)| {
        fs::rename(beside(path), path).with_context(|| format!("cannot write {}", path.display()))
    })?;
    files.first().and_then(|(path, _)| path.parent()).map_or(Ok(()), sync)
}

/// Linux keeps a FAT card's new names in memory for a while, even of files that it has written.
pub fn sync(folder: &Path) -> Result<()> {
    system::sync_folder(folder)
        .with_context(|| format!("cannot finish writing {}", folder.display()))
}
