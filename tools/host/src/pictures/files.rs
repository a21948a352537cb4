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
