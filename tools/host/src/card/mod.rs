//! The SD card: which files it needs, and writing them without losing any that were there.

pub mod boot_files;
pub mod cmdline;
mod files;
pub mod firmware;
mod history;
pub mod image;
pub mod ledger;
mod partition;
pub mod settings;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
pub use files::{
    CMDLINE, CONFIG, Files, KERNEL, PREVIOUS_KERNEL, SETTINGS, STORE, free_backup_name,
};
use files::{find, read_if_there};
use ledger::Ledger;

use crate::{pictures::files::has_extension, system};

const OUR_CONFIG: &str = include_str!(concat!(env!("OLEDPI_SOURCE"), "/boot/config.txt"));
const OWN_FILES: [&str; 3] = [KERNEL, CONFIG, CMDLINE];

pub enum Target {
    Folder(PathBuf),
    Image(PathBuf),
}

impl Target {
    pub fn new(path: &Path) -> Result<Self> {
        Self::unless_a_disk(path, system::is_a_disk(path))
    }

    fn unless_a_disk(path: &Path, is_a_disk: bool) -> Result<Self> {
        let name = path.display();
        ensure!(
            !is_a_disk,
            "{name} is a block device, and this tool never writes to one: mount the card and name \
             its folder, or write NAME.img and flash that"
        );
        if path.is_dir() {
            return Ok(Self::Folder(system::whole_folder(path)));
        }
        ensure!(path.is_file() || !path.exists(), "{name} is neither a folder nor an image file");
        ensure!(
            has_extension(path, "img"),
            "{name} is not a folder: is the card mounted? For an image, end the name in .img"
        );
        Ok(Self::Image(path.to_owned()))
    }

    /// Fails for a card that no Pi can read.
    pub fn check_format(&self) -> Result<()> {
        let format = self.folder().and_then(system::format_of).unwrap_or_default();
        let name = match &*format.to_ascii_lowercase() {
            "exfat" => "exFAT",
            "ntfs" | "ntfs3" => "NTFS",
            "fuseblk" => "exFAT or NTFS",
            _ => return Ok(()),
        };
        bail!("the card is formatted as {name}, from which no Pi boots; format it as FAT32")
    }

    pub fn folder(&self) -> Option<&Path> {
        if let Self::Folder(folder) = self { Some(folder) } else { None }
    }

    /// The folder that is written to, and the names of all that we may write there.
    fn place(&self) -> Result<(&Path, Vec<&str>)> {
        Ok(match self {
            Self::Folder(folder) => (
                folder,
                OWN_FILES
                    .into_iter()
                    .chain([SETTINGS, PREVIOUS_KERNEL])
                    .chain(firmware::names())
                    .collect(),
            ),
            Self::Image(path) => {
                let name = path
                    .file_name()
                    .and_then(|name| name.to_str())
                    .context("the image's name is not UTF-8")?;
                (path.parent().filter(|folder| *folder != "").unwrap_or(Path::new(".")), vec![name])
            }
        })
    }

    /// A file that is there now.
    pub fn file(&self, name: &str) -> Result<Option<Vec<u8>>> {
        match self {
            Self::Folder(folder) => {
                find(folder, name).map_or(Ok(None), |path| read_if_there(&path))
            }
            Self::Image(path) => Ok(image::read(path, name)),
        }
    }

    /// Returns the backups that it made.
    pub fn write(&self, files: &Files) -> Result<Vec<PathBuf>> {
        let (folder, names) = self.place()?;
        let ledger = self.ledger(folder, &names);
        match self {
            Self::Folder(_) => history::replace(folder, files, ledger, true),
            Self::Image(_) => {
                history::replace(folder, &[(names[0], image::build(files)?)], ledger, false)
            }
        }
    }

    /// Puts back what was there before oledpi. Returns a line about each thing that it did.
    pub fn restore(&self) -> Result<Vec<String>> {
        let (folder, names) = self.place()?;
        let ledger = self.ledger(folder, &names);
        ensure!(!ledger.0.is_empty(), "there is nothing to restore: oledpi has not written here");
        let mut report = history::restore(folder, &ledger, self.folder().is_some())?;
        for (name, purpose) in [
            (SETTINGS, "your settings"),
            (STORE, "what your program stored"),
            ("oledpi.log", "a boot's log"),
        ] {
            if self.folder().is_some()
                && !ledger.0.contains_key(name)
                && find(folder, name).is_some()
            {
                report.push(format!(
                    "Left {name}, which holds {purpose}; nothing but oledpi reads it"
                ));
            }
        }
        Ok(report)
    }

    fn ledger(&self, folder: &Path, names: &[&str]) -> Ledger {
        self.folder()
            .and_then(|folder| Ledger::read(folder, names))
            .unwrap_or_else(|| Ledger::infer(folder, names))
    }
}

/// The kernel and its two text files.
pub fn own_files(kernel: Vec<u8>, cmdline: &str) -> Files {
    OWN_FILES.into_iter().zip([kernel, OUR_CONFIG.into(), format!("{cmdline}\n").into()]).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Making a device takes root, and a real one is nothing to aim a test at.
    #[test]
    fn a_block_device_is_refused_whatever_its_name() {
        let refusal = Target::unless_a_disk(Path::new("card.img"), true).err();
        assert!(refusal.unwrap().to_string().contains("is a block device"));
    }
}
