//! A message that fills the panel from the top. Unlike a terminal it never scrolls, so a long one
//! keeps its beginning.

use core::fmt;

use embedded_graphics_core::prelude::*;

use crate::display::{Font, Frame};

pub struct Notice<'a> {
    frame: &'a mut Frame,
    x: u32,
    y: u32,
}

impl<'a> Notice<'a> {
    pub fn new(frame: &'a mut Frame) -> Self {
        frame.fill_all(false);
        Self { frame, x: 0, y: 0 }
    }
}

impl fmt::Write for Notice<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let cell = Font::NARROW.cell();
        for character in text.chars() {
            if character == '\n' || self.x + cell.width > self.frame.size().width {
                (self.x, self.y) = (0, self.y + cell.height);
            }
            if self.y >= self.frame.size().height {
                return Err(fmt::Error);
            }
            if character != '\n' && (character != ' ' || self.x > 0) {
                Font::NARROW.draw(self.frame, self.x, self.y, character, false);
                self.x += cell.width;
            }
        }
        Ok(())
    }
}
