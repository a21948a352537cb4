//! A line of text at any place on a frame.

use core::fmt::{self, Write};

use embedded_graphics_core::{prelude::*, primitives::Rectangle};

use super::{
    Font, Frame,
    clusters::{Clusters, Effect},
    marks::Letter,
};

/// Beyond this no character can be seen, and no sum overflows.
const FAR_AWAY: i32 = 1 << 20;

impl Frame {
    /// Writes one line with its top left at `corner`, clipped. For text that wraps and scrolls,
    /// there is the [`Terminal`](super::Terminal).
    ///
    /// ```
    /// # use oledpi::{devices::oled::Panel, display::{Font, Frame}};
    /// # let mut frame = Frame::new(Panel::SSD1306_64X48);
    /// frame.write_at((2, 20), Font::NARROW, format_args!("{} lux", 340));
    /// ```
    pub fn write_at(&mut self, corner: impl Into<Point>, font: Font, text: impl fmt::Display) {
        self.write_line(corner.into(), font, &text, false);
    }

    /// Writes one line in the middle of `area`, in the 8x8 or the 6x8 font at the largest scale that fits.
    ///
    /// ```
    /// # use embedded_graphics::prelude::*;
    /// # use oledpi::{devices::oled::Panel, display::Frame};
    /// # let mut frame = Frame::new(Panel::SSD1306_64X48);
    /// frame.write_large(frame.bounding_box(), "12:30");
    /// ```
    pub fn write_large(&mut self, area: Rectangle, text: impl fmt::Display) {
        let length = Font::NARROW.cells_for(&text);
        let size_in = |font: Font| font.cell().component_mul(Size::new(length, 1));
        let fits = |font: &Font| size_in(*font).component_max(area.size) == area.size;
        let mut fonts = (1..=8)
            .rev()
            .flat_map(|scale| [Font::WIDE, Font::NARROW].map(|font| font.scaled(scale)));
        let font = fonts.find(fits).unwrap_or(Font::NARROW);
        let margin =
            area.size.saturating_sub(size_in(font)).component_min(Size::new_equal(FAR_AWAY as u32))
                / 2;
        self.write_line(near(area.top_left) + margin, font, &text, false);
    }

    /// Like [`write_at`](Self::write_at), but dark on a lit ground.
    pub fn write_inverse_at(
        &mut self,
        corner: impl Into<Point>,
        font: Font,
        text: impl fmt::Display,
    ) {
        self.write_line(corner.into(), font, &text, true);
    }

    fn write_line(&mut self, corner: Point, font: Font, text: &dyn fmt::Display, inverse: bool) {
        let mut corner = near(corner);
        for_each_character(text, font, &mut |character| {
            let cells = font.draw(self, corner, character, inverse);
            corner = near(corner + font.cell().x_axis() * cells);
        });
    }
}

fn near(point: Point) -> Point {
    point.component_min(Point::new_equal(FAR_AWAY)).component_max(Point::new_equal(-FAR_AWAY))
}

impl Font {
    /// How many pixels wide `text` is on one line.
    pub fn width_of(self, text: impl fmt::Display) -> u32 {
        self.cells_for(&text).saturating_mul(self.cell().width)
    }

    /// Whether it has every character of `text`, with all its marks.
    pub fn can_show(self, text: impl fmt::Display) -> bool {
        let mut has_all = true;
        for_each_letter(&text, &mut |letter| {
            has_all &= letter.base.is_control() || letter.in_font(self).1
        });
        has_all
    }

    /// The font for a label, where this one is the user's choice: this one if it `has_room`, or if
    /// [`NARROW`](Self::NARROW) lacks a character, and otherwise that. [`WIDE`](Self::WIDE), the
    /// default, has no more characters, and always gives way.
    pub fn or_narrow(self, text: &str, has_room: impl FnOnce() -> bool) -> Self {
        let is_wanted = !self.is(Self::WIDE)
            && (!Self::NARROW.can_show(text) || self.can_show(text) && has_room());
        if is_wanted { self } else { Self::NARROW }
    }

    /// As much of the start of `text` as `width` pixels have room for.
    pub fn fitting(self, text: &str, width: u32) -> &str {
        let (mut clusters, mut cells, mut before_the_last) = (Clusters::default(), 0, 0);
        let mut start_of_the_last = 0;
        for (at, character) in text.char_indices() {
            let letter = match clusters.feed(character) {
                Some(Effect::Adds(letter)) => {
                    before_the_last = cells;
                    start_of_the_last = at;
                    letter
                }
                Some(Effect::Amends(letter)) => letter,
                None => continue,
            };
            cells = before_the_last + self.cells_of(letter.in_font(self).0);
            if cells > width / self.cell().width {
                return &text[..start_of_the_last];
            }
        }
        text
    }

    fn cells_for(self, text: &dyn fmt::Display) -> u32 {
        let mut cells = 0_u32;
        for_each_character(text, self, &mut |character| {
            cells = cells.saturating_add(self.cells_of(character))
        });
        cells
    }
}

/// Gives `take` what `font` shows for each letter, and the control characters as they are.
pub fn for_each_character(text: &dyn fmt::Display, font: Font, take: &mut dyn FnMut(char)) {
    for_each_letter(text, &mut |letter| {
        take(if letter.base.is_ascii_control() { letter.base } else { letter.in_font(font).0 })
    });
}

fn for_each_letter(text: &dyn fmt::Display, take: &mut dyn FnMut(Letter)) {
    struct Cells<'a> {
        take: &'a mut dyn FnMut(Letter),
        clusters: Clusters,
        /// Held back, since an accent may follow.
        last: Option<Letter>,
    }

    impl Write for Cells<'_> {
        fn write_str(&mut self, text: &str) -> fmt::Result {
            for character in text.chars() {
                match self.clusters.feed(character) {
                    Some(Effect::Adds(next)) => {
                        self.last.replace(next).into_iter().for_each(&mut self.take)
                    }
                    Some(Effect::Amends(last)) => self.last = Some(last),
                    None => {}
                }
            }
            Ok(())
        }
    }

    let mut cells = Cells { take, clusters: Clusters::default(), last: None };
    // Only `text` itself can fail, and what it has written by then is all there is to show.
    let _ = write!(cells, "{text}");
    cells.last.into_iter().for_each(cells.take);
}
