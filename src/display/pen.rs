//! A terminal's cursor, and what each character and sequence does with it.

use core::ops::Range;

use embedded_graphics_core::{prelude::*, primitives::Rectangle};

use super::{
    Font, Frame,
    clusters::{Clusters, Effect},
    escape::{Parameters, Token, VT},
};

const TAB_STOP: u32 = 8;

/// The cursor and how it draws.
pub struct Pen {
    pub font: Font,
    pub wraps_words: bool,
    inverse: bool,
    clusters: Clusters,
    /// The cells of the last character, which a mark may yet change.
    last_cells: u32,
    /// The column at which the word before the cursor begins.
    word_start: u32,
    /// One past the last column once a line is full. The wrap waits for the next character, so a
    /// full line followed by LF leaves no empty row.
    column: u32,
    row: u32,
    saved: (u32, u32),
}

impl Pen {
    pub fn new(font: Font, wraps_words: bool) -> Self {
        Self {
            font,
            wraps_words,
            last_cells: 0,
            word_start: 0,
            inverse: false,
            clusters: Clusters::default(),
            column: 0,
            row: 0,
            saved: (0, 0),
        }
    }

    pub fn follow(&mut self, frame: &mut Frame, tokens: impl Iterator<Item = Token>) {
        let grid = self.grid(frame);
        // The picture may have been rotated since the last write.
        self.column = self.column.min(grid.width);
        self.row = self.row.min(grid.height - 1);
        for token in tokens {
            match token {
                Token::Character(character) => self.character(frame, grid, character),
                Token::Sequence(letter, numbers) => self.sequence(frame, grid, letter, &numbers),
                Token::Escape(letter) => self.escape(frame, grid, letter),
            }
        }
    }

    #[cfg(pi_layers)]
    pub fn set_font(&mut self, font: Font) {
        self.font = font;
        self.clusters = Clusters::default();
        self.word_start = self.column;
    }

    /// The columns and rows of text. A cell larger than the picture is clipped.
    fn grid(&self, frame: &Frame) -> Size {
        let (size, cell) = (frame.size(), self.font.cell());
        size.component_div(cell).component_max(Size::new(1, 1))
    }

    fn go_to(&mut self, grid: Size, column: u32, row: u32) {
        self.clusters = Clusters::default();
        self.column = column.min(grid.width - 1);
        self.row = row.min(grid.height - 1);
        self.word_start = self.column;
    }

    fn character(&mut self, frame: &mut Frame, grid: Size, character: char) {
        match self.clusters.feed(character) {
            Some(Effect::Adds(letter)) if letter.base.is_control() => {
                self.control(frame, grid, letter.base);
                self.word_start = self.column;
            }
            Some(Effect::Adds(letter)) => self.put(frame, grid, letter.in_font(self.font).0),
            Some(Effect::Amends(letter)) => {
                let end = self.column;
                self.column = end.saturating_sub(self.last_cells);
                self.blank(frame, self.column..end);
                self.put(frame, grid, letter.in_font(self.font).0);
            }
            None => {}
        }
    }

    fn control(&mut self, frame: &mut Frame, grid: Size, character: char) {
        match character {
            '\n' | VT => self.new_line(frame, grid),
            '\r' => self.column = 0,
            '\t' if self.column < grid.width => {
                self.column = (self.column + 1).next_multiple_of(TAB_STOP).min(grid.width);
            }
            '\x08' => self.column = self.column.saturating_sub(1),
            '\x0c' => self.escape(frame, grid, 'c'),
            _ => {}
        }
    }

    fn put(&mut self, frame: &mut Frame, grid: Size, character: char) {
        let cells = self.font.cells_of(character);
        // Chinese and Japanese have no spaces, and may break anywhere.
        let stands_alone = cells > 1 && !matches!(character, '가'..='힣');
        if stands_alone {
            self.word_start = self.column;
        }
        if self.column + cells > grid.width && self.column > 0 {
            match (self.wraps_words, character) {
                // The end of the row stands for it.
                (true, ' ') => return (self.word_start, self.last_cells) = (self.column, 0),
                (true, _) if self.word_start > 0 => self.move_the_word_down(frame, grid),
                _ => {}
            }
            if self.column + cells > grid.width && self.column > 0 {
                self.new_line(frame, grid);
            }
        }
        self.last_cells = self.font.draw(frame, self.corner(self.column), character, self.inverse);
        self.column += cells;
        if stands_alone || character == ' ' {
            self.word_start = self.column;
        }
    }

    /// The text is not kept, so it is the pixels that move.
    fn move_the_word_down(&mut self, frame: &mut Frame, grid: Size) {
        let before = frame.clone();
        let word = self.word_start.min(self.column)..self.column;
        let from = self.corner(word.start);
        let cells = word.len() as u32;
        self.blank(frame, word);
        self.new_line(frame, grid);
        let size = self.font.cell().component_mul(Size::new(cells, 1));
        for point in Rectangle::new(Point::zero(), size).points() {
            frame.set_pixel(self.corner(0) + point, before.is_lit(from + point));
        }
        self.column = cells;
    }

    /// Of a cell in the cursor's row.
    fn corner(&self, column: u32) -> Point {
        Point::zero() + self.font.cell().component_mul(Size::new(column, self.row))
    }

    fn blank(&self, frame: &mut Frame, columns: Range<u32>) {
        let Size { width, height } = self.font.cell();
        frame.fill(
            columns.start * width..columns.end * width,
            self.row * height..(self.row + 1) * height,
            false,
        );
    }

    fn new_line(&mut self, frame: &mut Frame, grid: Size) {
        self.column = 0;
        self.word_start = 0;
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
                *self = Self::new(self.font, self.wraps_words);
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
