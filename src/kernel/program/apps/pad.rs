//! The macro pad's face: the layer's name, and a label for each key.

use core::{cell::RefCell, ops::Range};

use embedded_graphics_core::prelude::*;
use heapless::Vec;

use super::{
    drawing::fill,
    pad_grid::Grid,
    pad_label::{Label, Setting, draw_line, label_of, width_of},
};
use crate::{
    display::{Font, Frame},
    kernel::{Context, Event, Key, Outcome, Program, settings::Matrix},
};

/// Columns and rows of pixels.
type Area = (Range<u32>, Range<u32>);

/// What a frame takes, with a blank pixel between itself and the label.
const FRAME: Size = Size::new(4, 4);

struct Face {
    label: Label,
    has_long_binding: bool,
    toggle: Option<bool>,
}

#[derive(Default)]
pub struct Pad {
    /// The one that `oled.font` names.
    font: Option<Font>,
    layer: Label,
    grid: Grid,
    /// In the grid's order.
    faces: Vec<Face, 42>,
    /// The labels as they are set for a picture of this size, and whether each has a frame. That takes too
    /// long to be done for each press.
    settings: RefCell<(Size, Vec<(Setting, bool), 42>)>,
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
                self.grid = Grid::new(context.matrix(), &|key| context.has_key(key));
                self.font = Some(context.font());
                self.settings.get_mut().0 = Size::zero();
                let face = |key: Key| Face {
                    label: label_of(context.label(key)),
                    has_long_binding: context.has_long_binding(key),
                    toggle: context.toggle(key),
                };
                self.faces = self.grid.places.iter().map(|place| face(place.key)).collect();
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
        let (size, chosen) = (frame.size(), self.font.unwrap_or(Font::WIDE));
        let top = top_of_the_keys(&self.layer, chosen, size);
        let keys = self
            .grid
            .places
            .iter()
            .zip(&self.faces)
            .map(|(&place, face)| (place.key, face, self.grid.area(place, size, top)));
        let (set_for, settings) = &mut *self.settings.borrow_mut();
        if core::mem::replace(set_for, size) != size {
            *settings =
                set_the_labels(keys.clone().map(|(_, face, area)| (&*face.label, area)), chosen);
        }
        let mut title = &self.layer;
        for ((key, face, area), (setting, has_a_frame)) in keys.zip(settings) {
            let is_lit = self.down.contains(&key) || face.toggle == Some(true);
            draw_label(frame, &area, setting, is_lit);
            draw_outline(frame, &area, face, *has_a_frame, is_lit);
            if !setting.is_whole && self.down.last() == Some(&key) {
                title = &face.label;
            }
        }
        draw_title(frame, title, title_font(title, chosen, size));
        if self.grid.places.is_empty() {
            let area = (0..size.width, top..size.height);
            draw_label(frame, &area, &without_a_frame("no keys", Font::NARROW, &area), false);
        }
        Ok(())
    }
}

/// Where there is room for the frames or the labels, the labels win.
fn set_the_labels<'a>(
    keys: impl Iterator<Item = (&'a str, Area)> + Clone,
    chosen: Font,
) -> Vec<(Setting, bool), 42> {
    let framed = |label: &str, area: &Area| {
        Some(Setting::new(label, chosen, room_in(area, FRAME))).filter(|setting| setting.is_whole)
    };
    let too_large = keys.clone().filter(|(label, area)| framed(label, area).is_none()).count();
    let has_frames = 5 * too_large <= keys.clone().filter(|(label, _)| !label.is_empty()).count();
    let set = |(label, area): (&str, Area)| match framed(label, &area) {
        Some(setting) if has_frames && area.1.len() > 4 => (setting, true),
        _ => (without_a_frame(label, chosen, &area), false),
    };
    keys.map(set).collect()
}

/// Whether the pad would show all of it, with a built-in font.
pub fn label_fits(
    label: &str,
    key: Key,
    size: Size,
    matrix: Option<Matrix>,
    has_key: &dyn Fn(Key) -> bool,
) -> bool {
    let grid = Grid::new(matrix, has_key);
    grid.places.iter().filter(|place| place.key == key).all(|&place| {
        let area = grid.area(place, size, top_of_the_keys("", Font::WIDE, size));
        without_a_frame(&label_of(label), Font::WIDE, &area).is_whole
    })
}

fn room_in((xs, ys): &Area, margins: Size) -> Size {
    Size::new(xs.len() as u32, ys.len() as u32).saturating_sub(margins)
}

/// It keeps a little away from its neighbours, unless it would be cut for that.
fn without_a_frame(label: &str, chosen: Font, area: &Area) -> Setting {
    let [apart, close] =
        [1, 0].map(|margin| Setting::new(label, chosen, room_in(area, Size::new(margin, 0))));
    if close.is_whole && !apart.is_whole { close } else { apart }
}

/// The keys need the room, so it is small unless its letters are only in the chosen font.
fn title_font(title: &str, chosen: Font, size: Size) -> Font {
    match chosen.or_narrow(title, || false) {
        font if font != Font::NARROW => font,
        _ if (size.height <= 32 || width_of(title, Font::NARROW) > size.width)
            && Font::TINY.can_show(title) =>
        {
            Font::TINY
        }
        _ if Font::WIDE.width_of(title) <= size.width => Font::WIDE,
        font => font,
    }
}

fn top_of_the_keys(title: &str, chosen: Font, size: Size) -> u32 {
    (title_font(title, chosen, size).cell().height + 1).min(size.height)
}

fn draw_title(frame: &mut Frame, title: &str, font: Font) {
    let (width, middle) = (frame.size().width, font.cell().height.div_ceil(2));
    let left = width.saturating_sub(width_of(title, font)) / 2;
    draw_line(frame, title, font, Point::new(left as i32, 0), false);
    fill(frame, 2..left.saturating_sub(4), middle - 1..middle, true);
    fill(frame, width - left + 3..width - 2, middle - 1..middle, true);
}

fn draw_label(
    frame: &mut Frame,
    (xs, ys): &Area,
    Setting { font, lines, .. }: &Setting,
    is_lit: bool,
) {
    fill(frame, xs.clone(), ys.clone(), is_lit);
    let pitch = font.cell().height;
    let top = ys.start + (ys.len() as u32 + 1).saturating_sub(pitch * lines.len() as u32) / 2;
    for (row, line) in (0..).zip(lines) {
        let left = xs.start + (xs.len() as u32).saturating_sub(width_of(line, *font)).div_ceil(2);
        draw_line(frame, line, *font, Point::new(left as i32, (top + row * pitch) as i32), is_lit);
    }
}

/// That of a toggle is dotted, and a key with a long binding has its upper right corner folded. With no room for a
/// frame, there are only the corners, and a toggle's dots stand below it.
fn draw_outline(frame: &mut Frame, (xs, ys): &Area, face: &Face, has_a_frame: bool, is_lit: bool) {
    let (right, bottom) = (xs.end - 1, ys.end - 1);
    let step = |y: u32| if y < ys.start + 3 || y == bottom { 1 } else { (xs.len() - 1).max(1) };
    for (x, y) in ys.clone().flat_map(|y| xs.clone().step_by(step(y)).map(move |x| (x, y))) {
        let (is_at_a_side, is_at_an_end) =
            (x == xs.start || x == right, y == ys.start || y == bottom);
        let is_a_dot = (x + y) % 2 == 0;
        let shade = match (is_at_a_side, is_at_an_end) {
            _ if face.has_long_binding && right - x + y - ys.start < 3 + u32::from(has_a_frame) => {
                !is_lit
            }
            (true, true) if is_lit || has_a_frame => false,
            (false, false) => continue,
            _ if is_lit => continue,
            _ if has_a_frame => face.toggle.is_none() || is_a_dot,
            _ if face.toggle.is_some() && y == bottom && is_a_dot => true,
            _ => continue,
        };
        frame.set_pixel(Point::new(x as i32, y as i32), shade);
    }
    let [xs, ys] = [xs, ys].map(|range| [range.start as i32 - 1, range.end as i32]);
    for corner in xs.into_iter().flat_map(|x| ys.map(|y| Point::new(x, y))).filter(|_| !has_a_frame)
    {
        frame.set_pixel(corner, true);
    }
}
