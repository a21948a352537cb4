//! A large figure, a few facts and a chart, laid out for whatever the panel's size is.

use core::fmt::{self, Write};

use embedded_graphics_core::{prelude::*, primitives::Rectangle};

use super::chart::Chart;
use super::drawing::length_of;
use crate::display::{Font, Frame};

const FONT: Font = Font::NARROW;
const CELL: Size = FONT.cell();

/// A few formatted words. What does not fit is dropped.
pub type Label = heapless::String<24>;

pub fn label(text: fmt::Arguments<'_>) -> Label {
    let mut label = Label::new();
    let _cut_short = label.write_fmt(text);
    label
}

pub struct Fact {
    pub text: Label,
    /// Shown in inverse.
    pub alarming: bool,
}

pub struct Dashboard<'a> {
    /// Ways to write the main figure, the fullest first.
    pub figure: &'a [Label],
    pub facts: &'a [Fact],
    pub chart: Chart<'a>,
    /// What does not fit at once takes turns, and this counts them.
    pub turn: u32,
}

impl Dashboard<'_> {
    pub fn draw(&self, frame: &mut Frame) {
        let whole = frame.bounding_box();
        let Size { width, height } = whole.size;
        let (figure, rest, chart) = if height < 3 * CELL.height {
            let (figure, rest) = part_across(whole, width * 3 / 8);
            (figure, rest, None)
        } else if width >= 3 * height {
            let (left, chart) = part_across(whole, width * 9 / 16 + 2);
            let (figure, rest) = part_down(left, 2);
            (figure, rest, Some(chart))
        } else {
            let (figure, rest) = part_down(whole, if height >= 64 && width >= 108 { 3 } else { 2 });
            (figure, rest, None)
        };
        self.draw_figure(frame, figure);

        let rows = rest.size.height / CELL.height;
        let lines = self.flow(rest, &mut |_, _, _| {});
        let (text, chart) = match chart {
            None if lines < rows || rows >= 3 => {
                let (text, chart) =
                    part_down(rest, if lines < rows.min(3) { lines } else { lines.min(rows / 2) });
                (text, Some(chart))
            }
            beside => (rest, beside),
        };
        let pages = lines.div_ceil(text.size.height / CELL.height);
        let page = self.turn % (pages + u32::from(chart.is_none()));
        self.draw_facts(frame, text, page);
        if let Some(area) = chart.or((page == pages).then_some(text)) {
            self.chart.draw(frame, area);
        }
    }

    /// The fullest form that can be large, or else the fullest that fits at all.
    fn draw_figure(&self, frame: &mut Frame, area: Rectangle) {
        let fits = |font: Font, form: &Label| {
            font.width_of(form) <= area.size.width && font.cell().height <= area.size.height
        };
        let first_of = |fonts: [Font; 2]| {
            self.figure
                .iter()
                .find_map(|form| Some((fonts.into_iter().find(|&font| fits(font, form))?, form)))
        };
        let Some((font, form)) =
            first_of([Font::DIGITS_24, Font::DIGITS_16]).or_else(|| first_of([Font::WIDE, FONT]))
        else {
            return;
        };
        let margin = (area.size - Size::new(font.width_of(form), font.cell().height)) / 2;
        frame.write_at(area.top_left + margin, font, form);
    }

    fn draw_facts(&self, frame: &mut Frame, area: Rectangle, page: u32) {
        let rows = area.size.height / CELL.height;
        self.flow(area, &mut |(column, line), character, alarming| {
            if line / rows == page {
                let corner = area.top_left + Size::new(column, line % rows).component_mul(CELL);
                if alarming {
                    frame.write_inverse_at(corner, FONT, character)
                } else {
                    frame.write_at(corner, FONT, character)
                }
            }
        });
    }

    /// Gives each character its column and line, and returns the number of lines.
    fn flow(&self, area: Rectangle, place: &mut dyn FnMut((u32, u32), char, bool)) -> u32 {
        let columns = area.size.width / CELL.width;
        let (mut column, mut line) = (0, 0);
        for fact in self.facts {
            // A fact stays in one piece if a line can hold it, and otherwise each of its words does.
            let is_whole = length_of(&fact.text) <= columns;
            let pieces = fact.text.split(|character| character == ' ' && !is_whole);
            for piece in pieces.filter(|piece| !piece.is_empty()) {
                if column > 0 {
                    let fits = column + 1 + length_of(&piece) <= columns;
                    (column, line) = if fits { (column + 1, line) } else { (0, line + 1) };
                }
                for character in piece.chars() {
                    if column == columns {
                        column = 0;
                        line += 1;
                    }
                    place((column, line), character, fact.alarming);
                    column += 1;
                }
            }
        }
        line + 1
    }
}

/// The first `width` pixels, and the rest.
fn part_across(area: Rectangle, width: u32) -> (Rectangle, Rectangle) {
    let first = Size::new(width, area.size.height);
    let rest = Rectangle::new(area.top_left + first.x_axis(), area.size - first.x_axis());
    (Rectangle::new(area.top_left, first), rest)
}

/// The first `rows` of text, and the rest.
fn part_down(area: Rectangle, rows: u32) -> (Rectangle, Rectangle) {
    let first = Size::new(area.size.width, rows * CELL.height);
    let rest = Rectangle::new(area.top_left + first.y_axis(), area.size - first.y_axis());
    (Rectangle::new(area.top_left, first), rest)
}
