//! A message that fills the panel from the top. Unlike a terminal it never scrolls, so a long one
//! keeps its beginning.

use core::fmt;

use embedded_graphics_core::prelude::*;

use super::text::Text;
use crate::display::{Font, Frame};

const FONT: Font = Font::NARROW;

pub fn show(frame: &mut Frame, message: &dyn fmt::Display) {
    // More than the largest panel has room for.
    let text = Text::<400>::of(message);
    frame.fill_all(false);
    for (row, line) in (0..).zip(wrap(&text, grid(frame).width as usize)) {
        frame.write_at((0, row * FONT.cell().height as i32), FONT, line);
    }
}

/// The columns and rows that a notice has.
pub fn grid(frame: &Frame) -> Size {
    frame.size().component_div(FONT.cell())
}

/// Lines of at most `columns`, broken between words. A word that is longer than a line breaks after
/// its punctuation if it can.
fn wrap(text: &str, columns: usize) -> impl Iterator<Item = &str> {
    text.lines().flat_map(move |mut rest| {
        core::iter::from_fn(move || {
            rest = rest.trim_start_matches(' ');
            let end = rest.char_indices().nth(columns).map_or(rest.len(), |(full, _)| {
                let (fits, beyond) = rest.split_at_checked(full).unwrap_or_default();
                let space = if beyond.starts_with(' ') { Some(full) } else { fits.rfind(' ') };
                space
                    .or(fits.rfind(['=', '.', ',', ':', '(', '/', '-']).map(|at| at + 1))
                    .unwrap_or(full)
            });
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
            assert_eq!(super::wrap(text, 10).collect::<Vec<_>>().join("|"), lines);
        }
    }
}
