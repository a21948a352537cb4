//! Compares pictures, and shows them when they differ.

use std::{env, format, fs, path::Path, string::String, vec::Vec};

use embedded_graphics_core::prelude::*;

use crate::display::{Bitmap, Font, Frame};

const HOW_TO_ACCEPT: &str = "If the screen is right, run the test with OLEDPI_ACCEPT=1 to save it.";

pub fn compare(frame: &Frame, file: &Path) -> Result<(), String> {
    let name = file.display();
    if env::var_os("OLEDPI_ACCEPT").is_some_and(|value| value == "1") {
        let written = file
            .parent()
            .map_or(Ok(()), fs::create_dir_all)
            .and_then(|()| fs::write(file, to_pbm(frame)));
        return written.map_err(|error| format!("cannot write {name}: {error}"));
    }
    let screen = drawn("The screen:", frame.size(), &|point| frame.is_lit(point));
    let bytes = fs::read(file)
        .map_err(|error| format!("cannot read {name}: {error}\n{screen}{HOW_TO_ACCEPT}"))?;
    let wanted =
        Bitmap::from_pbm(&bytes).ok_or_else(|| format!("{name} is not a binary PBM file"))?;
    let mut points = frame.bounding_box().points();
    if wanted.size() == frame.size()
        && points.all(|point| wanted.is_lit(point) == frame.is_lit(point))
    {
        return Ok(());
    }
    let expected = drawn("Expected:", wanted.size(), &|point| wanted.is_lit(point));
    Err(format!("the screen is not the picture in {name}\n{screen}{expected}{HOW_TO_ACCEPT}"))
}

/// The screen, and what `lines` would look like.
pub fn beside_text(frame: &Frame, font: Font, lines: &[&str]) -> String {
    let mut wanted = frame.clone();
    wanted.fill_all(false);
    for (row, line) in (0..).zip(lines) {
        wanted.write_at((0, row * font.cell().height as i32), font, line);
    }
    drawn("The screen:", frame.size(), &|point| frame.is_lit(point))
        + &drawn("Expected, in any place:", frame.size(), &|point| wanted.is_lit(point))
}

/// In a box, two pixels to a character.
fn drawn(title: &str, size: Size, is_lit: &dyn Fn(Point) -> bool) -> String {
    let pair = |x: i32, y: i32| {
        let [upper, lower] = [y, y + 1].map(|y| usize::from(is_lit(Point::new(x, y))));
        [' ', '▀', '▄', '█'][upper + 2 * lower]
    };
    let row =
        |y: i32| format!("│{}│\n", (0..size.width as i32).map(|x| pair(x, y)).collect::<String>());
    let rows: String = (0..size.height as i32).step_by(2).map(row).collect();
    let rule = "─".repeat(size.width as usize);
    format!("{title}\n┌{rule}┐\n{rows}└{rule}┘\n")
}

/// Every panel is a whole number of bytes wide.
fn to_pbm(frame: &Frame) -> Vec<u8> {
    let pixels: Vec<_> = frame.bounding_box().points().map(|point| frame.is_lit(point)).collect();
    let rows =
        pixels.chunks(8).map(|eight| eight.iter().fold(0, |byte, &lit| byte << 1 | u8::from(lit)));
    format!("P4\n{} {}\n", frame.size().width, frame.size().height).bytes().chain(rows).collect()
}
