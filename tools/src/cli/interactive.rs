//! The simulator on a terminal: the live picture, with the console under it.

use std::{
    collections::VecDeque,
    io::{Write, stdout},
    sync::mpsc::TryRecvError,
    time::Instant,
};

use anyhow::{Result, ensure};
use crossterm::{
    cursor::MoveTo,
    execute, queue,
    style::Print,
    terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen},
};
use oledpi_mock::pi::Bench;

use super::keyboard::{CTRL_C, QUIT_KEYS, RawMode, TICK, keyboard};
use crate::{
    session::Session,
    sim::{Simulator, Typing},
    stop,
};

const HINT: &str = "Type help for commands, @ for the mock's inputs. Ctrl-D leaves.";
const LEAST_CONSOLE_ROWS: usize = 5;
const REMEMBERED_LINES: usize = 500;

/// What is shown beside the picture.
pub fn side_panel(bench: &Bench) -> Vec<String> {
    let led = bench.led().map_or("not driven", |lit| if lit { "on" } else { "off" });
    let fan = bench.fan_percent().map_or("absent".to_owned(), |percent| format!("{percent}%"));
    vec![
        format!("LED {led}"),
        format!("fan {fan}"),
        format!("{} bytes to the panel", bench.panel_bytes),
    ]
}

pub fn watch(session: &mut Session, simulator: &Simulator, notes: Vec<String>) -> Result<()> {
    let _screen = FullScreen::enter()?;
    let mut view =
        View { lines: notes.into_iter().map(String::into_bytes).collect(), ..View::default() };
    view.lines.push_back(Vec::new());
    let (keys, started, mut alive) = (keyboard(), Instant::now(), false);
    while !stop::requested() {
        match keys.try_recv() {
            Ok(keys) if view.type_keys(&keys) => {}
            Err(TryRecvError::Empty) => {}
            Ok(_) | Err(TryRecvError::Disconnected) => break,
        }
        let output = session.read(TICK)?;
        view.print(&output);
        // A crash report ends the run here.
        while let Some(line) = session.next_line(Instant::now())? {
            view.typing.heard(&line);
        }
        for (line, outcome) in view.typing.advance(session, simulator)? {
            let outcome = outcome.map_or_else(|error| format!("{error:#}"), |()| "done".into());
            view.print(format!("@{line}\n{outcome}\n").as_bytes());
        }
        alive |= !output.is_empty() || simulator.bench(|bench| bench.panel.is_lit());
        if !alive && started.elapsed() >= session.patience {
            alive = simulator.is_healthy(session.patience);
            ensure!(alive, "{}", session.no_answer("sign of life"));
        }
        view.draw(simulator)?;
    }
    Ok(())
}

#[derive(Default)]
struct View {
    /// The console; the last line is the one being typed.
    lines: VecDeque<Vec<u8>>,
    /// A line for the mock, while it is being typed.
    directive: Option<String>,
    mid_line: bool,
    typing: Typing,
    drawn: Vec<String>,
}

impl View {
    /// Returns whether to go on.
    fn type_keys(&mut self, keys: &[u8]) -> bool {
        for &key in keys {
            let is_enter = matches!(key, b'\r' | b'\n');
            match (&mut self.directive, key) {
                _ if QUIT_KEYS.contains(&key) => return false,
                (None, CTRL_C) if !self.mid_line => return false,
                (None, b'@') if !self.mid_line => self.directive = Some(String::new()),
                (None, _) => {
                    self.mid_line = !is_enter && key != CTRL_C;
                    self.typing.push_keys(&[key]);
                }
                (Some(line), _) if is_enter => {
                    self.typing.push_directive(line);
                    self.directive = None;
                }
                (Some(line), 0x08 | 0x7F) if !line.is_empty() => drop(line.pop()),
                (Some(line), b' '..=b'~') => line.push(key.into()),
                (Some(_), _) => self.directive = None,
            }
        }
        true
    }

    fn print(&mut self, output: &[u8]) {
        for &byte in output {
            match (byte, self.lines.back_mut()) {
                (b'\n', _) => self.lines.push_back(Vec::new()),
                (0x08, Some(line)) => while line.pop().is_some_and(|byte| byte & 0xC0 == 0x80) {},
                (b'\t', Some(line)) => line.push(b' '),
                (b' '.., Some(line)) => line.push(byte),
                _ => {}
            }
        }
        self.lines.drain(..self.lines.len().saturating_sub(REMEMBERED_LINES));
    }

    fn draw(&mut self, simulator: &Simulator) -> Result<()> {
        let size = terminal::size().ok().filter(|&(columns, rows)| columns > 1 && rows > 0);
        let (columns, rows) =
            size.map_or((80, 24), |(columns, rows)| (columns.into(), rows.into()));
        let (picture, side, broken) = simulator
            .bench(|bench| (bench.panel.picture(), side_panel(bench), bench.violations.clone()));

        let fits =
            picture.width + 2 <= columns && picture.height / 2 + 3 + LEAST_CONSOLE_ROWS <= rows;
        let mut screen = if fits { picture.to_blocks() } else { picture.to_braille() };
        let box_width = screen[0].chars().count();
        if side.iter().all(|fact| box_width + 2 + fact.len() <= columns) {
            screen[1..].iter_mut().zip(side).for_each(|(row, fact)| *row += &format!("  {fact}"));
        } else {
            screen.push(side.join(", "));
        }
        screen.push(
            broken.first().map_or(HINT.to_owned(), |violation| format!("RULE BROKEN: {violation}")),
        );

        let room = rows.saturating_sub(screen.len()).max(1);
        let mut lines: Vec<_> =
            self.lines.iter().rev().take(room).map(|line| String::from_utf8_lossy(line)).collect();
        if let Some(directive) = &self.directive {
            lines[0] = format!("@{directive}").into();
        }
        let console: Vec<String> =
            lines.iter().rev().flat_map(|line| wrap(line, columns - 1)).collect();
        screen.extend_from_slice(&console[console.len().saturating_sub(room)..]);
        screen.drain(..screen.len().saturating_sub(rows));

        if screen != self.drawn {
            let mut output = Vec::new();
            for (row, text) in (0..).zip(&screen) {
                let text: String = text.chars().take(columns).collect();
                queue!(output, MoveTo(0, row), Clear(ClearType::CurrentLine), Print(text))?;
            }
            queue!(output, Clear(ClearType::FromCursorDown))?;
            stdout().write_all(&output)?;
            stdout().flush()?;
            self.drawn = screen;
        }
        Ok(())
    }
}

fn wrap(line: &str, columns: usize) -> Vec<String> {
    let characters: Vec<char> = line.chars().collect();
    if characters.is_empty() {
        vec![String::new()]
    } else {
        characters.chunks(columns).map(String::from_iter).collect()
    }
}

/// The alternate screen in raw mode, until this is dropped.
struct FullScreen {
    _raw: RawMode,
}

impl FullScreen {
    fn enter() -> Result<Self> {
        let screen = Self { _raw: RawMode::enter()? };
        execute!(stdout(), EnterAlternateScreen)?;
        Ok(screen)
    }
}

impl Drop for FullScreen {
    fn drop(&mut self) {
        let _ = execute!(stdout(), LeaveAlternateScreen);
    }
}
