//! The macro pad's face: the layer's name, and a label for each key.

use core::ops::Range;

use embedded_graphics_core::prelude::*;
use heapless::{String, Vec};

use super::{
    drawing::{fill, length_of},
    pad_grid::{self, Grid},
};
use crate::{
    display::{Font, Frame},
    kernel::{Context, Event, Key, Outcome, Program},
};

const FONT: Font = Font::NARROW;
const LINE: u32 = 8;

type Label = String<64, u8>;

#[derive(Default)]
pub struct Pad {
    layer: Label,
    grid: Grid,
    /// In the grid's order.
    labels: Vec<Label, 42>,
    /// The latest last.
    down: Vec<Key, 42>,
    last_label: Label,
}

fn shortened(text: &str) -> Label {
    text[..text.floor_char_boundary(64)].try_into().unwrap_or_default()
}

impl Program for Pad {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        match event {
            Event::Start | Event::Layer => {
                let layer =
                    shortened(if context.layer().is_empty() { "Keys" } else { context.layer() });
                if core::mem::replace(&mut self.layer, layer) != self.layer {
                    self.last_label.clear();
                }
                self.grid = Grid::of(context);
                self.labels = self
                    .grid
                    .places
                    .iter()
                    .map(|place| shortened(context.label(place.key)))
                    .collect();
            }
            Event::Pressed(key) => {
                self.down.retain(|&earlier| earlier != key);
                self.down.extend([key]);
                self.last_label = shortened(context.label(key));
            }
            _ => {}
        }
        self.down.retain(|&key| context.is_down(key));
        context.show_on_lcd(format_args!("{}\n{}", self.layer, self.last_label));
        Ok(())
    }

    fn draw(&self, frame: &mut Frame) -> Outcome {
        let Size { width, height } = frame.size();
        // Each key leaves a gap on its right and below, which the last need not.
        let x = |part: u32| part * (width + 1) / pad_grid::WIDTH;
        let y = |row: u32| LINE + row * (height - LINE + 1) / self.grid.rows;
        let mut title = &self.layer;
        for (place, label) in self.grid.places.iter().zip(&self.labels) {
            let (xs, ys) =
                (inside(x(place.left)..x(place.right)), inside(y(place.row)..y(place.row + 1)));
            let is_whole = draw_key(frame, xs, ys, label, self.down.contains(&place.key));
            if !is_whole && self.down.last() == Some(&place.key) {
                title = label;
            }
        }
        draw_title(frame, title);
        if self.grid.places.is_empty() {
            draw_key(frame, 0..width, LINE..height, "no keys", false);
        }
        Ok(())
    }
}

/// Without the gap, unless that would leave nothing, or no room for a line of text.
fn inside(range: Range<u32>) -> Range<u32> {
    if range.len() == 1 || range.len() as u32 == LINE {
        range
    } else {
        range.start..range.end.saturating_sub(1)
    }
}

fn draw_title(frame: &mut Frame, title: &str) {
    let width = frame.size().width;
    let font = if Font::WIDE.width_of(title) <= width { Font::WIDE } else { FONT };
    let left = width.saturating_sub(font.width_of(title)) / 2;
    frame.write_at((left as i32, 0), font, title);
    fill(frame, 2..left.saturating_sub(4), 3..4, true);
    fill(frame, width - left + 3..width - 2, 3..4, true);
}

/// Returns whether all of the label has found room.
fn draw_key(frame: &mut Frame, xs: Range<u32>, ys: Range<u32>, label: &str, is_down: bool) -> bool {
    let (width, height) = (xs.len() as u32, ys.len() as u32);
    // A frame that small would look like a key that is down.
    if !is_down && width.min(height) < 3 {
        fill(frame, xs.start..xs.start + 1, ys.start..ys.start + 1, width * height > 1);
        return label.is_empty();
    }
    let has_text = height >= LINE && width >= FONT.cell().width && !label.is_empty();
    // Where there is room for a frame or a label, the label wins.
    let border = u32::from(!has_text || height >= LINE + 2 && width >= 2 * FONT.cell().width + 2);
    if is_down || border > 0 {
        // Its corners are round, unless it is tiny.
        let corner = u32::from(width.min(height) > 3);
        fill(frame, xs.start + corner..xs.end - corner, ys.clone(), true);
        fill(frame, xs.clone(), ys.start + corner..ys.end - corner, true);
        fill(
            frame,
            xs.start + 1..xs.end.saturating_sub(1),
            ys.start + 1..ys.end.saturating_sub(1),
            is_down,
        );
    }
    if !has_text {
        return label.is_empty();
    }
    let (columns, rows) = ((width - 2 * border) / FONT.cell().width, (height - 2 * border) / LINE);
    let (mut lines, mut rest) = (Vec::<&str, 4>::new(), label);
    while !rest.is_empty() && lines.len() < lines.capacity().min(rows as usize) {
        let line = first_line(rest, columns as usize, lines.len() + 1 == rows as usize);
        lines.extend([line]);
        rest = rest[line.len()..].trim_start_matches([' ', '_']);
    }
    let top = ys.start + (height - LINE * lines.len() as u32).div_ceil(2);
    for (row, line) in (0..).zip(lines) {
        let corner = (
            (xs.start + (width - FONT.cell().width * length_of(&line)).div_ceil(2)) as i32,
            (top + row * LINE) as i32,
        );
        if is_down {
            frame.write_inverse_at(corner, FONT, line)
        } else {
            frame.write_at(corner, FONT, line)
        }
    }
    rest.is_empty()
}

/// It ends between two words if it can, unless it is the last that there is room for.
fn first_line(text: &str, columns: usize, is_last: bool) -> &str {
    let Some((full, next)) = text.char_indices().nth(columns) else { return text };
    let fits = &text[..full];
    let end = fits.rfind([' ', '_']).or(fits.rfind(['+', '/', '-']).map(|at| at + 1));
    &fits[..end.filter(|&end| end > 0 && next != ' ' && !is_last).unwrap_or(full)]
}
