//! Text that wraps and scrolls.

use core::fmt;

use embedded_graphics_core::prelude::*;

use super::{
    Font, Frame,
    clusters::{Clusters, Effect},
    escape::{Parameters, Parser, Token, VT},
};

const TAB_STOP: u32 = 8;

/// A text terminal on a [`Display`](super::Display) or a [`Frame`], owned or borrowed.
///
/// What a reader sees as one character takes one cell, and every kind of space is a space.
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

/// The cursor and how it draws.
struct Pen {
    font: Font,
    inverse: bool,
    clusters: Clusters,
    /// One past the last column once a line is full. The wrap waits for the next character, so a
    /// full line followed by LF leaves no empty row.
    column: u32,
    row: u32,
    saved: (u32, u32),
}

impl<S: AsMut<Frame>> Terminal<S> {
    /// A terminal in [`Font::WIDE`] with the cursor at the top left. The picture is not cleared.
    pub fn new(screen: S) -> Self {
        Self::with_font(screen, Font::WIDE)
    }

    /// Like [`new`](Self::new), in another font.
    pub fn with_font(screen: S, font: Font) -> Self {
        Self { screen, parser: Parser::default(), pen: Pen::new(font) }
    }

    /// Writes at the cursor. Unlike `write!`, it has no result to handle.
    pub fn print(&mut self, text: &str) {
        let frame = self.screen.as_mut();
        let grid = self.pen.grid(frame);
        // The picture may have been rotated since the last write.
        self.pen.column = self.pen.column.min(grid.width);
        self.pen.row = self.pen.row.min(grid.height - 1);
        for character in text.chars() {
            match self.parser.feed(character) {
                Some(Token::Character(character)) => self.pen.character(frame, grid, character),
                Some(Token::Sequence(letter, numbers)) => {
                    self.pen.sequence(frame, grid, letter, &numbers);
                }
                Some(Token::Escape(letter)) => self.pen.escape(frame, grid, letter),
                None => {}
            }
        }
    }

    /// Blanks the picture, homes the cursor and ends inverse text.
    pub fn clear(&mut self) {
        self.screen.as_mut().fill_all(false);
        self.home();
    }

    /// Starts afresh at the top left, and leaves the picture.
    pub(crate) fn home(&mut self) {
        self.parser = Parser::default();
        self.pen = Pen::new(self.pen.font);
    }

    /// Goes on in another font, with the cursor in the same column and row.
    #[cfg(pi_layers)]
    pub(crate) fn set_font(&mut self, font: Font) {
        (self.pen.font, self.pen.clusters) = (font, Clusters::default());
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

impl Pen {
    fn new(font: Font) -> Self {
        Self {
            font,
            inverse: false,
            clusters: Clusters::default(),
            column: 0,
            row: 0,
            saved: (0, 0),
        }
    }

    /// The columns and rows of text. A cell larger than the picture is clipped.
    fn grid(&self, frame: &Frame) -> Size {
        let (size, cell) = (frame.size(), self.font.cell());
        size.component_div(cell).component_max(Size::new(1, 1))
    }

    fn go_to(&mut self, grid: Size, column: u32, row: u32) {
        self.clusters = Clusters::default();
        (self.column, self.row) = (column.min(grid.width - 1), row.min(grid.height - 1));
    }

    fn character(&mut self, frame: &mut Frame, grid: Size, character: char) {
        let character = match self.clusters.feed(character) {
            Some(Effect::Adds(character)) => character,
            Some(Effect::Amends(character)) => {
                self.column = self.column.saturating_sub(1);
                character
            }
            None => return,
        };
        match character {
            '\n' | VT => self.new_line(frame, grid),
            '\r' => self.column = 0,
            '\t' if self.column < grid.width => {
                self.column = (self.column + 1).next_multiple_of(TAB_STOP).min(grid.width);
            }
            '\x08' => self.column = self.column.saturating_sub(1),
            '\x0c' => self.escape(frame, grid, 'c'),
            _ if character.is_control() => {}
            _ => {
                if self.column >= grid.width {
                    self.new_line(frame, grid);
                }
                let cell = self.font.cell();
                let (x, y) = (self.column * cell.width, self.row * cell.height);
                self.font.draw(frame, Point::new(x as i32, y as i32), character, self.inverse);
                self.column += 1;
            }
        }
    }

    fn new_line(&mut self, frame: &mut Frame, grid: Size) {
        self.column = 0;
        if self.row + 1 < grid.height {
            self.row += 1;
        } else {
            let height = self.font.cell().height;
            frame.scroll_up(height);
            frame.fill(0..u32::MAX, self.row * height..u32::MAX, false);
        }
    }

    fn escape(&mut self, frame: &mut Frame, grid: Size, letter: char) {
        match letter {
            'E' => self.character(frame, grid, '\n'),
            '7' => self.saved = (self.column, self.row),
            '8' => self.go_to(grid, self.saved.0, self.saved.1),
            'c' => {
                frame.fill_all(false);
                *self = Self::new(self.font);
            }
            _ => {}
        }
    }

    fn sequence(&mut self, frame: &mut Frame, grid: Size, letter: char, numbers: &Parameters) {
        let count = numbers.get(0).max(1);
        let (column, row) = (self.column, self.row);
        match letter {
            'A' => self.go_to(grid, column, row.saturating_sub(count)),
            'B' => self.go_to(grid, column, row + count),
            'C' => self.go_to(grid, column + count, row),
            'D' => self.go_to(grid, column.saturating_sub(count), row),
            'E' => self.go_to(grid, 0, row + count),
            'F' => self.go_to(grid, 0, row.saturating_sub(count)),
            'G' => self.go_to(grid, count - 1, row),
            'd' => self.go_to(grid, column, count - 1),
            'H' | 'f' => self.go_to(grid, numbers.get(1).max(1) - 1, count - 1),
            's' => self.escape(frame, grid, '7'),
            'u' => self.escape(frame, grid, '8'),
            'J' | 'K' => self.erase(frame, numbers.get(0), letter == 'J'),
            'm' => self.set_attributes(numbers.all()),
            _ => {}
        }
    }

    fn erase(&self, frame: &mut Frame, part: u32, other_lines_too: bool) {
        const EDGE: u32 = u32::MAX;
        let cell = self.font.cell();
        let (x, y) = (self.column * cell.width, self.row * cell.height);
        let (this_line, other_lines) = match part {
            0 => (x..EDGE, y + cell.height..EDGE),
            1 => (0..x + cell.width, 0..y),
            2 => (0..EDGE, 0..EDGE),
            _ => return,
        };
        frame.fill(this_line, y..y + cell.height, false);
        if other_lines_too {
            frame.fill(0..EDGE, other_lines, false);
        }
    }

    fn set_attributes(&mut self, mut codes: &[u8]) {
        while let [code, rest @ ..] = codes {
            codes = match (code, rest) {
                // The numbers of a colour are not attributes.
                (38 | 48 | 58, [5, _, rest @ ..] | [2, _, _, _, rest @ ..]) => rest,
                (0 | 7 | 27, _) => {
                    self.inverse = *code == 7;
                    rest
                }
                _ => rest,
            };
        }
    }
}
