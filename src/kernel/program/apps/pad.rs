//! The macro pad's face: the layer's name, and a label for each key.

use core::ops::Range;

use embedded_graphics_core::prelude::*;
use heapless::{String, Vec};

use super::{
    drawing::fill,
    pad_grid::{self, Grid},
};
use crate::{
    display::{Font, Frame},
    kernel::{Context, Event, Key, Outcome, Program},
};

type Label = String<64, u8>;

#[derive(Default)]
pub struct Pad {
    /// The one that `oled.font` names.
    font: Option<Font>,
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
                self.font = Some(context.font());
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
        let chosen = self.font.unwrap_or(Font::WIDE);
        let top = title_font(&self.layer, chosen, width).cell().height.min(height);
        // Each key leaves a gap on its right and below, which the last need not.
        let x = |part: u32| part * (width + 1) / pad_grid::WIDTH;
        let y = |row: u32| top + row * (height - top + 1) / self.grid.rows;
        let mut title = &self.layer;
        for (place, label) in self.grid.places.iter().zip(&self.labels) {
            let (xs, ys) = (x(place.left)..x(place.right), y(place.row)..y(place.row + 1));
            let has_room = || {
                chosen.width_of(label) + 3 <= xs.len() as u32
                    && chosen.cell().height + 3 <= ys.len() as u32
            };
            let font = chosen.or_narrow(label, has_room);
            let (xs, ys) = (inside(xs, 1), inside(ys, font.cell().height));
            let is_whole = draw_key(frame, (xs, ys), font, label, self.down.contains(&place.key));
            if !is_whole && self.down.last() == Some(&place.key) {
                title = label;
            }
        }
        draw_title(frame, title, title_font(title, chosen, width));
        if self.grid.places.is_empty() {
            draw_key(frame, (0..width, top..height), Font::NARROW, "no keys", false);
        }
        Ok(())
    }
}

/// Without the gap, unless that would leave nothing, or just too little for `needed`.
fn inside(range: Range<u32>, needed: u32) -> Range<u32> {
    let keeps_it = range.len() == 1 || range.len() as u32 == needed;
    range.start..range.end.saturating_sub(u32::from(!keeps_it))
}

/// The keys need the room, so it is small unless its letters are only in the chosen font.
fn title_font(title: &str, chosen: Font, width: u32) -> Font {
    match chosen.or_narrow(title, || false) {
        font if font == Font::NARROW && Font::WIDE.width_of(title) <= width => Font::WIDE,
        font => font,
    }
}

fn draw_title(frame: &mut Frame, title: &str, font: Font) {
    let width = frame.size().width;
    let middle = font.cell().height.div_ceil(2);
    let left = width.saturating_sub(font.width_of(title)) / 2;
    frame.write_at((left as i32, 0), font, title);
    fill(frame, 2..left.saturating_sub(4), middle - 1..middle, true);
    fill(frame, width - left + 3..width - 2, middle - 1..middle, true);
}

/// Returns whether all of the label has found room.
fn draw_key(
    frame: &mut Frame,
    (xs, ys): (Range<u32>, Range<u32>),
    font: Font,
    label: &str,
    is_down: bool,
) -> bool {
    let cell = font.cell();
    let (width, height) = (xs.len() as u32, ys.len() as u32);
    // A frame that small would look like a key that is down.
    if !is_down && width.min(height) < 3 {
        fill(frame, xs.start..xs.start + 1, ys.start..ys.start + 1, width * height > 1);
        return label.is_empty();
    }
    let has_text = height >= cell.height && width >= cell.width && !label.is_empty();
    // Where there is room for a frame or a label, the label wins.
    let border = u32::from(!has_text || height >= cell.height + 2 && width >= 2 * cell.width + 2);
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
    let room = width - 2 * border;
    let rows = (height - 2 * border) / cell.height;
    let (mut lines, mut rest) = (Vec::<&str, 4>::new(), label);
    while !rest.is_empty() && lines.len() < lines.capacity().min(rows as usize) {
        let line = first_line(rest, font.fitting(rest, room), lines.len() + 1 == rows as usize);
        lines.extend([line]);
        rest = rest[line.len()..].trim_start_matches([' ', '_']);
    }
    let top = ys.start + (height - cell.height * lines.len() as u32).div_ceil(2);
    for (row, line) in (0..).zip(lines) {
        let corner = (
            (xs.start + (width - font.width_of(line)).div_ceil(2)) as i32,
            (top + row * cell.height) as i32,
        );
        if is_down {
            frame.write_inverse_at(corner, font, line)
        } else {
            frame.write_at(corner, font, line)
        }
    }
    rest.is_empty()
}

/// It ends between two words if it can, unless it is the last that there is room for.
fn first_line<'a>(text: &str, fits: &'a str, is_last: bool) -> &'a str {
    let is_at_a_gap = matches!(text.as_bytes().get(fits.len()), None | Some(b' '));
    let end = fits.rfind([' ', '_']).or(fits.rfind(['+', '/', '-']).map(|at| at + 1));
    &fits[..end.filter(|&end| end > 0 && !is_at_a_gap && !is_last).unwrap_or(fits.len())]
}
