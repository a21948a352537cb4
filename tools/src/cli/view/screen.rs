//! Puts rows of text on the terminal.

use std::io::{Write, stdout};

use anyhow::Result;
use crossterm::{
    cursor::MoveTo,
    execute, queue,
    style::Print,
    terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen},
};

use crate::cli::keyboard::RawMode;

/// The alternate screen in raw mode, until this is dropped.
pub struct Screen {
    _raw: RawMode,
    drawn: (Vec<String>, (usize, usize)),
}

/// The terminal's columns and rows.
pub fn size() -> (usize, usize) {
    let size = terminal::size().ok().filter(|&(columns, rows)| columns > 1 && rows > 1);
    size.map_or((80, 24), |(columns, rows)| (columns.into(), rows.into()))
}

impl Screen {
    pub fn enter() -> Result<Self> {
        let screen = Self { _raw: RawMode::enter()?, drawn: Default::default() };
        execute!(stdout(), EnterAlternateScreen)?;
        Ok(screen)
    }

    /// `cursor` is a column and a row.
    pub fn draw(&mut self, rows: Vec<String>, cursor: (usize, usize)) -> Result<()> {
        let (wanted, columns) = ((rows, cursor), size().0);
        if wanted == self.drawn {
            return Ok(());
        }
        let mut output = Vec::new();
        for (row, text) in (0..).zip(&wanted.0) {
            let text: String = text.chars().take(columns).collect();
            queue!(output, MoveTo(0, row), Clear(ClearType::CurrentLine), Print(text))?;
        }
        queue!(output, Clear(ClearType::FromCursorDown), MoveTo(cursor.0 as u16, cursor.1 as u16))?;
        stdout().write_all(&output)?;
        self.drawn = wanted;
        Ok(stdout().flush()?)
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = execute!(stdout(), LeaveAlternateScreen);
    }
}
