//! Pictures as files.

use std::{fs, path::Path};

use anyhow::{Context, Result};
use image::{GrayImage, ImageFormat, Luma};
use oledpi_mock::Picture;

/// Writes PBM if `path` ends in `.pbm`, and otherwise PNG.
pub fn save_picture(picture: &Picture, path: &Path) -> Result<()> {
    let written = if has_extension(path, "pbm") {
        fs::write(path, picture.to_pbm()).map_err(anyhow::Error::from)
    } else {
        let shade = |x: u32, y: u32| Luma([255 * u8::from(picture.is_lit(x as usize, y as usize))]);
        let image = GrayImage::from_fn(picture.width as u32, picture.height as u32, shade);
        image.save_with_format(path, ImageFormat::Png).map_err(anyhow::Error::from)
    };
    written.with_context(|| format!("cannot write {}", path.display()))
}

pub fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|found| found.eq_ignore_ascii_case(extension))
}

/// A temporary folder, which goes even if this program is killed.
pub struct Scratch {
    folder: tempfile::TempDir,
    sweeper: std::process::Child,
}

impl Scratch {
    pub fn inside(parent: &Path) -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("oledpi-").tempdir_in(parent);
        let folder =
            folder.with_context(|| format!("cannot make a folder in {}", parent.display()))?;
        Ok(Self { sweeper: crate::system::when_we_end("rm -rf --", folder.path())?, folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn remove(&mut self) {
        let _already_gone = std::fs::remove_dir_all(self.path());
        let _ = self.sweeper.kill().and_then(|()| self.sweeper.wait());
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.remove();
    }
}
