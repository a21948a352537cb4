//! A line of text at any place on a frame.

use core::fmt::{self, Write};

use embedded_graphics_core::{prelude::*, primitives::Rectangle};

use super::{
    Font, Frame,
    clusters::{Clusters, Effect},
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

    /// Writes one line in the middle of `area`, in the largest font that fits.
    ///
    /// ```
    /// # use embedded_graphics::prelude::*;
    /// # use oledpi::{devices::oled::Panel, display::Frame};
    /// # let mut frame = Frame::new(Panel::SSD1306_64X48);
    /// frame.write_large(frame.bounding_box(), "12:30");
    /// ```
    pub fn write_large(&mut self, area: Rectangle, text: impl fmt::Display) {
        let length = length_of(&text);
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
        for_each_character(text, &mut |character| {
            font.draw(self, corner, character, inverse);
            corner = near(corner + font.cell().x_axis());
        });
    }
}

fn near(point: Point) -> Point {
    point.component_min(Point::new_equal(FAR_AWAY)).component_max(Point::new_equal(-FAR_AWAY))
}

impl Font {
    /// How many pixels wide `text` is on one line.
    pub fn width_of(self, text: impl fmt::Display) -> u32 {
        length_of(&text).saturating_mul(self.cell().width)
    }
}

/// The number of cells that `text` takes.
fn length_of(text: &dyn fmt::Display) -> u32 {
    let mut length = 0;
    for_each_character(text, &mut |_| length += 1);
    length
}

/// Gives `take` what goes in each cell.
pub fn for_each_character(text: &dyn fmt::Display, take: &mut dyn FnMut(char)) {
    struct Cells<'a> {
        take: &'a mut dyn FnMut(char),
        clusters: Clusters,
        /// Held back, since an accent may follow.
        last: Option<char>,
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
