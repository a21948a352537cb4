//! Text that wraps and scrolls.

use core::fmt;

use super::{Font, Frame, escape::Parser, pen::Pen};

/// A text terminal on a [`Display`](super::Display) or a [`Frame`], owned or borrowed.
///
/// What a reader sees as one character takes one cell, or two if it is wide, and every kind of space is a space.
///
/// It only draws; flush the display to show the text. It knows CR, tab and backspace. LF, VT and `ESC E`
/// start a new line, form feed and `ESC c` start afresh, and `ESC 7` and `ESC 8` save and restore
/// the cursor. It also knows these sequences. Any other is skipped whole:
///
/// | After `ESC [` | Does |
/// |---|---|
/// | `nA` `nB` `nC` `nD` | cursor up, down, right, left |
/// | `nE` `nF` | to the start of a later or an earlier line |
/// | `nG` `nd` `row;columnH` | to a column, a row, or both, counted from 1 |
/// | `s` `u` | saves and restores the cursor |
/// | `nJ` `nK` | erases the screen or the line: 0 from the cursor, 1 up to it, 2 all |
/// | `7m` `27m` `0m` | inverse on, off, off |
pub struct Terminal<S> {
    screen: S,
    parser: Parser,
    pen: Pen,
}

impl<S: AsMut<Frame>> Terminal<S> {
    /// A terminal in [`Font::WIDE`] with the cursor at the top left. The picture is not cleared.
    pub fn new(screen: S) -> Self {
        Self::with_font(screen, Font::WIDE)
    }

    /// Like [`new`](Self::new), in another font.
    pub fn with_font(screen: S, font: Font) -> Self {
        Self { screen, parser: Parser::default(), pen: Pen::new(font, false) }
    }

    /// Has a word that does not fit move to the next row, unless it is longer than a row.
    ///
    /// ```
    /// # use oledpi::{devices::oled::Panel, display::{Frame, Terminal}};
    /// # let mut frame = Frame::new(Panel::SSD1306_128X64);
    /// Terminal::new(&mut frame).with_word_wrap().print("Backup of the photos finished");
    /// ```
    pub fn with_word_wrap(mut self) -> Self {
        self.set_word_wrap(true);
        self
    }

    /// Turns that on or off, for the text from now on.
    pub fn set_word_wrap(&mut self, is_on: bool) {
        self.pen.wraps_words = is_on;
    }

    /// Writes at the cursor. Unlike `write!`, it has no result to handle.
    pub fn print(&mut self, text: &str) {
        let tokens = text.chars().filter_map(|character| self.parser.feed(character));
        self.pen.follow(self.screen.as_mut(), tokens);
    }

    /// Blanks the picture, homes the cursor and ends inverse text.
    pub fn clear(&mut self) {
        self.screen.as_mut().fill_all(false);
        self.home();
    }

    /// Starts afresh at the top left, and leaves the picture.
    pub(crate) fn home(&mut self) {
        self.parser = Parser::default();
        self.pen = Pen::new(self.pen.font, self.pen.wraps_words);
    }

    /// Goes on in another font, with the cursor in the same column and row.
    #[cfg(pi_layers)]
    pub(crate) fn set_font(&mut self, font: Font) {
        self.pen.set_font(font);
    }

    /// What the terminal draws on.
    pub fn screen(&self) -> &S {
        &self.screen
    }

    /// What the terminal draws on, to flush it or draw graphics.
    pub fn screen_mut(&mut self) -> &mut S {
        &mut self.screen
    }

    /// Gives back what the terminal draws on.
    pub fn release(self) -> S {
        self.screen
    }
}

impl<S: AsMut<Frame>> fmt::Write for Terminal<S> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        self.print(text);
        Ok(())
    }
}
