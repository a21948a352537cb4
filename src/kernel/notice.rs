//! A message that fills the panel from the top. Unlike a terminal it never scrolls, so a long one
//! keeps its beginning.

use core::fmt;

use embedded_graphics_core::prelude::*;

use super::text::Text;
use crate::display::{Font, Frame};

const FONT: Font = Font::NARROW;

/// In the small font, which needs nothing that a crash may have spoiled.
pub fn show(frame: &mut Frame, message: &dyn fmt::Display) {
    show_in(FONT, frame, message);
}

/// In the user's font if that has room for all of it, or if the small one lacks a character.
pub fn show_in(chosen: Font, frame: &mut Frame, message: &dyn fmt::Display) {
    // More than the largest panel has room for.
    let text = Text::<400>::of(message);
    let size = frame.size();
    let has_room =
        || wrap(&text, chosen, size.width).count() as u32 * chosen.cell().height <= size.height;
    let font = chosen.or_narrow(&text, has_room);
    frame.fill_all(false);
    for (row, line) in (0..).zip(wrap(&text, font, size.width)) {
        frame.write_at((0, row * font.cell().height as i32), font, line);
    }
}

/// The columns and rows that a notice has.
pub fn grid(frame: &Frame) -> Size {
    frame.size().component_div(FONT.cell())
}

/// Lines of at most `width` pixels, broken between words. A word that is longer than a line breaks after
/// its punctuation if it can.
fn wrap(text: &str, font: Font, width: u32) -> impl Iterator<Item = &str> {
    text.lines().flat_map(move |mut rest| {
        core::iter::from_fn(move || {
            rest = rest.trim_start_matches(' ');
            let fits = font.fitting(rest, width);
            let is_at_a_gap = matches!(rest.as_bytes().get(fits.len()), None | Some(b' '));
            let space = if is_at_a_gap { Some(fits.len()) } else { fits.rfind(' ') };
            let end = space
                .or(fits.rfind(['=', '.', ',', ':', '(', '/', '-']).map(|at| at + 1))
                .unwrap_or(fits.len());
            let line;
            (line, rest) = rest.split_at_checked(end)?;
            (!line.is_empty()).then_some(line)
        })
    })
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    #[test]
    fn lines_break_between_words() {
        for (text, lines) in [
            ("the MCP3008's chip select", "the|MCP3008's|chip|select"),
            ("ten chars! next", "ten chars!|next"),
            ("oled.panel=128x46: bad", "oled.|panel=|128x46:|bad"),
            ("äääääääääääö", "ääääääääää|äö"),
            ("a\n\n  b", "a|b"),
        ] {
            assert_eq!(super::wrap(text, super::FONT, 60).collect::<Vec<_>>().join("|"), lines);
        }
    }
}
