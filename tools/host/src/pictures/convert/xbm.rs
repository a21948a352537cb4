//! XBM, the C array that other OLED libraries keep their pictures in.

use anyhow::{Context, Result, ensure};
use image::{GrayImage, Luma};

pub fn is_xbm(file: &[u8]) -> bool {
    let start = String::from_utf8_lossy(&file[..file.len().min(4096)]);
    !start.contains('\0') && side(&start, "width").is_some()
}

/// A set bit is lit, as those libraries draw it.
pub fn decode(file: &[u8]) -> Result<GrayImage> {
    let text = without_comments(&String::from_utf8_lossy(file));
    let (width, height) =
        side(&text, "width").zip(side(&text, "height")).context("the XBM file gives no size")?;
    let (declaration, array) = text.split_once('{').context("the XBM file has no array")?;
    let words = array
        .split('}')
        .next()
        .unwrap_or("")
        .split(',')
        .map(str::trim)
        .filter(|word| !word.is_empty());
    let units = words
        .map(number)
        .collect::<Option<Vec<_>>>()
        .context("the XBM file's array holds something that is no number")?;
    // The oldest files have 16 bits to a number.
    let bits = if declaration.split_whitespace().any(|word| word == "short") { 16 } else { 8 };
    let stride = width.div_ceil(bits) as usize;
    ensure!(
        units.len() >= stride * height as usize,
        "the image is broken: the XBM data is cut short"
    );
    Ok(GrayImage::from_fn(width, height, |x, y| {
        Luma([255 * (units[y as usize * stride + (x / bits) as usize] >> (x % bits) & 1) as u8])
    }))
}

/// The value in `#define NAME_width 16`.
fn side(text: &str, which: &str) -> Option<u32> {
    text.lines().find_map(|line| match line.split_whitespace().collect::<Vec<_>>()[..] {
        ["#define", name, value, ..] if name.to_ascii_lowercase().ends_with(which) => {
            number(value).filter(|&side| side > 0)
        }
        _ => None,
    })
}

fn number(word: &str) -> Option<u32> {
    match word.split_at_checked(2) {
        Some(("0x" | "0X", digits)) => u32::from_str_radix(digits, 16).ok(),
        Some(("0b" | "0B", digits)) => u32::from_str_radix(digits, 2).ok(),
        _ => word.parse().ok(),
    }
}

fn without_comments(text: &str) -> String {
    let mut pieces = text.split("/*");
    let first = pieces.next().into_iter();
    let text: String = first
        .chain(pieces.map(|piece| piece.split_once("*/").map_or("", |(_, rest)| rest)))
        .collect();
    text.lines().flat_map(|line| [line.split("//").next().unwrap_or(""), "\n"]).collect()
}
