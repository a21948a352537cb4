//! The SD card: which files it needs, and writing them without losing any that were there.

mod files;
pub mod firmware;
mod image;

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, bail, ensure};
use rustix::fs::FileType;

pub use files::Files;
use files::find;

use crate::{files::has_extension, words::strict_settings};

const CONFIG: &str = include_str!(concat!(env!("OLEDPI_SOURCE"), "/boot/config.txt"));
const CMDLINE: &str = include_str!(concat!(env!("OLEDPI_SOURCE"), "/boot/cmdline.txt"));
/// The firmware is only known to pass on 1,024 characters, about 300 of them its own.
const LONGEST_CMDLINE: usize = 700;

pub enum Target {
    Folder(PathBuf),
    Image(PathBuf),
}

impl Target {
    pub fn new(path: &Path) -> Result<Self> {
        Self::of_kind(
            path,
            rustix::fs::stat(path).ok().map(|stat| FileType::from_raw_mode(stat.st_mode)),
        )
    }

    fn of_kind(path: &Path, kind: Option<FileType>) -> Result<Self> {
        let name = path.display();
        match kind {
            Some(FileType::Directory) => Ok(Self::Folder(path.to_owned())),
            Some(FileType::BlockDevice) => bail!(
                "{name} is a block device, and this tool never writes to one: mount the card and name \
                 its folder, or write NAME.img and flash that"
            ),
            Some(kind) if kind != FileType::RegularFile => {
                bail!("{name} is neither a folder nor an image file")
            }
            _ if has_extension(path, "img") => Ok(Self::Image(path.to_owned())),
            _ => bail!(
                "{name} is not a folder: is the card mounted? For an image, end the name in .img"
            ),
        }
    }

    pub fn folder(&self) -> Option<&Path> {
        if let Self::Folder(folder) = self { Some(folder) } else { None }
    }

    /// Returns the backups that it made.
    pub fn write(&self, files: &Files) -> Result<Vec<PathBuf>> {
        let write = |path: &Path, contents: &[u8]| {
            replace(path, contents).with_context(|| format!("cannot write {}", path.display()))
        };
        let backups = match self {
            Self::Image(path) => vec![write(path, &image::build(files)?)?],
            Self::Folder(folder) => {
                let place = |name: &str| find(folder, name).unwrap_or_else(|| folder.join(name));
                files
                    .iter()
                    .map(|(name, contents)| write(&place(name), contents))
                    .collect::<Result<_>>()?
            }
        };
        Ok(backups.into_iter().flatten().collect())
    }
}

/// The kernel and its two text files. `words` must pass the kernel's own parser.
pub fn own_files(kernel: Vec<u8>, words: &[String]) -> Result<Files> {
    let key = |word: &str| word.split('=').next().unwrap_or("").trim().to_ascii_lowercase();
    let is_overridden = |default: &str| {
        words
            .iter()
            .flat_map(|words| words.split_whitespace())
            .any(|word| key(word) == key(default))
    };
    let defaults = CMDLINE.split_whitespace().filter(|default| !is_overridden(default));
    let line = defaults.chain(words.iter().map(String::as_str)).collect::<Vec<_>>().join(" ");

    ensure!(!line.contains(['\r', '\n']), "nothing was written: the settings must be on one line");
    strict_settings(&line).context("nothing was written")?;
    ensure!(
        line.len() <= LONGEST_CMDLINE,
        "nothing was written: the settings are over {LONGEST_CMDLINE} characters"
    );
    Ok(vec![
        ("kernel8.img", kernel),
        ("config.txt", CONFIG.into()),
        ("cmdline.txt", format!("{line}\n").into()),
    ])
}

/// Writes `path`. What it held moves to the first free name of `.bak`, `.bak2` and so on, unless a
/// backup has it already. The new file is complete before the old one moves.
fn replace(path: &Path, contents: &[u8]) -> io::Result<Option<PathBuf>> {
    let with_suffix = |suffix: &str| path.with_added_extension(suffix);
    let old = match fs::read(path) {
        Ok(old) if old == contents => return Ok(None),
        Err(error) if error.kind() == io::ErrorKind::NotFound => None,
        other => Some(other?),
    };
    let staged = with_suffix("oledpi-new");
    let written = File::create(&staged)
        .and_then(|mut file| file.write_all(contents).and_then(|()| file.sync_all()));
    written.inspect_err(|_| drop(fs::remove_file(&staged)))?;

    let backup = old.and_then(|old| {
        let names = (1..)
            .map(|n: u32| with_suffix(&if n == 1 { "bak".to_owned() } else { format!("bak{n}") }));
        let is_free = |name: &PathBuf| name.symlink_metadata().is_err();
        names
            .into_iter()
            .find(|name| is_free(name) || fs::read(name).is_ok_and(|kept| kept == old))
            .filter(is_free)
    });
    backup.as_ref().map_or(Ok(()), |backup| fs::rename(path, backup))?;
    fs::rename(&staged, path)?;
    Ok(backup)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Making a device takes root, and a real one is nothing to aim a test at.
    #[test]
    fn a_block_device_is_refused_whatever_its_name() {
        let refusal = Target::of_kind(Path::new("card.img"), Some(FileType::BlockDevice)).err();
        assert!(refusal.unwrap().to_string().contains("is a block device"));
    }
}
