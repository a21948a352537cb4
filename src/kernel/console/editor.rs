//! Collects a line, with echo, a cursor and history.
//!
//! The simulator's prompt uses it too. The echo moves the cursor only by backspaces and by printing, which every terminal follows.

use heapless::{Deque, String, Vec};

use super::rejection::{LONGEST_LINE, Rejection};
use crate::{
    board::line::Received,
    kernel::text::{Print, Text},
};

const REMEMBERED_LINES: usize = 16;

const NUL: u8 = 0x00;
pub const CTRL_C: u8 = 0x03;
const BACKSPACE: u8 = 0x08;
pub const CTRL_U: u8 = 0x15;
const ESC: u8 = 0x1B;
const DELETE: u8 = 0x7F;

pub type Line = String<LONGEST_LINE>;

/// How much of a key's escape sequence has arrived.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Plain,
    Escape,
    /// With its first number, and whether that is complete.
    Sequence(u8, bool),
}

#[doc(hidden)]
pub struct LineEditor {
    line: Line,
    /// The bytes of the line that lie after the cursor.
    after_cursor: usize,
    /// The first bytes of a character.
    unfinished: Vec<u8, 4>,
    /// Once set, nothing more of the line is kept or run.
    damage: Option<Rejection<'static>>,
    key: Key,
    /// The newest first.
    history: Deque<Line, REMEMBERED_LINES>,
    /// How many lines back the arrow keys have gone, and what was typed before they did.
    recalled: usize,
    draft: Line,
}

impl Default for LineEditor {
    fn default() -> Self {
        Self::new()
    }
}

impl LineEditor {
    pub const fn new() -> Self {
        Self {
            line: String::new(),
            after_cursor: 0,
            unfinished: Vec::new(),
            damage: None,
            key: Key::Plain,
            history: Deque::new(),
            recalled: 0,
            draft: String::new(),
        }
    }

    /// Takes what arrived, and returns the line that it ends. A blank line is no command, so CRLF
    /// counts once.
    pub(super) fn feed(
        &mut self,
        received: Received,
        echo: &mut dyn Print,
    ) -> Option<Result<&str, Rejection<'static>>> {
        let Received::Byte(byte) = received else {
            // It is the cause of whatever else looks wrong.
            self.damage = Some(Rejection::Overrun);
            return None;
        };
        if !self.unfinished.is_empty() && byte.is_ascii() {
            self.unfinished.clear();
            self.spoil(Rejection::BrokenUtf8);
        }
        match (core::mem::replace(&mut self.key, Key::Plain), byte) {
            (key, b'\r' | b'\n') => {
                if key != Key::Plain {
                    self.spoil(Rejection::ControlByte(ESC));
                }
                return self.finish(echo);
            }
            // Telnet and serial servers end a line with CR and NUL.
            (Key::Plain, NUL) if self.is_between_lines() => {}
            (_, CTRL_C) => {
                writeln!(echo, "{}^C", self.sides().1);
                self.reset();
            }
            (_, CTRL_U) => {
                self.replace(Line::new(), echo);
                self.reset();
            }
            (Key::Plain, BACKSPACE | DELETE) => self.rub_out(echo),
            (Key::Plain, b'\t' | b' '..) => self.push(byte, echo),
            (key, _) => self.control(key, byte, echo),
        }
        None
    }

    /// The same with no echo, for a terminal that draws the [`sides`](Self::sides) itself.
    pub fn take(&mut self, byte: u8) -> Option<Result<&str, Rejection<'static>>> {
        self.feed(Received::Byte(byte), &mut Text::<0>::default())
    }

    pub fn is_between_lines(&self) -> bool {
        self.line.is_empty()
            && self.damage.is_none()
            && self.unfinished.is_empty()
            && self.key == Key::Plain
    }

    /// Drops all that has arrived of the line, with no echo.
    pub fn start_over(&mut self) {
        self.reset();
        self.unfinished.clear();
        self.key = Key::Plain;
    }

    pub fn has_text(&self) -> bool {
        !self.line.is_empty()
    }

    /// Shows what has been typed again, on a fresh line.
    pub(super) fn show_again(&self, echo: &mut dyn Print) {
        echo.print(&self.line);
        back_over(self.sides().1, echo);
    }

    /// The text before the cursor, and after it.
    pub fn sides(&self) -> (&str, &str) {
        self.line.split_at(self.line.len() - self.after_cursor)
    }

    fn control(&mut self, key: Key, byte: u8, echo: &mut dyn Print) {
        match (key, byte) {
            (Key::Plain, ESC) => self.key = Key::Escape,
            (Key::Escape, b'[' | b'O') => self.key = Key::Sequence(0, false),
            (Key::Sequence(number, false), b'0'..=b'9') => {
                self.key =
                    Key::Sequence(number.saturating_mul(10).saturating_add(byte - b'0'), false)
            }
            // Further numbers say whether Shift or Ctrl was held.
            (Key::Sequence(number, _), b'0'..=b'9' | b';') => {
                self.key = Key::Sequence(number, true)
            }
            (Key::Sequence(..), b'A') => self.recall(self.recalled + 1, echo),
            (Key::Sequence(..), b'B') if self.recalled > 0 => self.recall(self.recalled - 1, echo),
            (Key::Sequence(..), b'C') => self.go_right(1, echo),
            (Key::Sequence(..), b'D') => self.go_left(1, echo),
            (Key::Sequence(..), b'H') | (Key::Sequence(1 | 7, _), b'~') => {
                self.go_left(LONGEST_LINE, echo)
            }
            (Key::Sequence(..), b'F') | (Key::Sequence(4 | 8, _), b'~') => {
                self.go_right(LONGEST_LINE, echo)
            }
            (Key::Sequence(3, _), b'~') => self.delete(echo),
            // Insert, the page keys and the marks round a paste.
            (Key::Sequence(..), b'B' | b'~') => {}
            (Key::Plain, _) => self.spoil(Rejection::ControlByte(byte)),
            _ => self.spoil(Rejection::ControlByte(ESC)),
        }
    }

    fn go_left(&mut self, characters: usize, echo: &mut dyn Print) {
        let (before, _) = self.sides();
        let start = before.char_indices().rev().take(characters).last();
        let passed = &before[start.map_or(before.len(), |(at, _)| at)..];
        back_over(passed, echo);
        self.after_cursor += passed.len();
    }

    fn go_right(&mut self, characters: usize, echo: &mut dyn Print) {
        let (_, after) = self.sides();
        let end = after.char_indices().nth(characters).map_or(after.len(), |(at, _)| at);
        echo.print(&after[..end]);
        self.after_cursor -= end;
    }

    /// Removes the character under the cursor.
    fn delete(&mut self, echo: &mut dyn Print) {
        if self.after_cursor > 0 {
            self.after_cursor -= self.line.remove(self.line.len() - self.after_cursor).len_utf8();
            let (_, after) = self.sides();
            write!(echo, "{after} \x08");
            back_over(after, echo);
        }
    }

    fn push(&mut self, byte: u8, echo: &mut dyn Print) {
        let mut bytes = core::mem::take(&mut self.unfinished);
        bytes.extend([byte]);
        let cursor = self.line.len() - self.after_cursor;
        match str::from_utf8(&bytes) {
            _ if self.damage.is_some() => {}
            Ok(character) if self.line.insert_str(cursor, character).is_ok() => {
                let (_, after) = self.sides();
                write!(echo, "{character}{after}");
                back_over(after, echo);
            }
            Ok(_) => self.spoil(Rejection::TooLong),
            Err(error) if error.error_len().is_none() => self.unfinished = bytes,
            Err(_) => self.spoil(Rejection::BrokenUtf8),
        }
    }

    fn rub_out(&mut self, echo: &mut dyn Print) {
        if self.after_cursor < self.line.len() {
            self.go_left(1, echo);
            self.delete(echo);
        }
    }

    fn recall(&mut self, steps_back: usize, echo: &mut dyn Print) {
        if steps_back <= self.history.len() {
            if core::mem::replace(&mut self.recalled, steps_back) == 0 {
                self.draft = self.line.clone();
            }
            let earlier = steps_back.checked_sub(1).and_then(|index| self.history.get(index));
            self.replace(earlier.unwrap_or(&self.draft).clone(), echo);
        }
    }

    fn replace(&mut self, line: Line, echo: &mut dyn Print) {
        self.go_right(LONGEST_LINE, echo);
        for _ in self.line.chars() {
            echo.print("\x08 \x08");
        }
        self.line = line;
        echo.print(&self.line);
    }

    fn finish(&mut self, echo: &mut dyn Print) -> Option<Result<&str, Rejection<'static>>> {
        let damage = self.damage;
        let blank = self.line.trim_ascii().is_empty();
        if damage.is_some() || !self.line.is_empty() {
            writeln!(echo, "{}", self.sides().1);
        }
        if damage.is_none() && !blank && self.history.front() != Some(&self.line) {
            if self.history.is_full() {
                self.history.pop_back();
            }
            let _has_room = self.history.push_front(self.line.clone());
        }
        self.reset();
        match damage {
            Some(damage) => Some(Err(damage)),
            None => self.history.front().filter(|_| !blank).map(|line| Ok(line.as_str())),
        }
    }

    fn spoil(&mut self, damage: Rejection<'static>) {
        self.damage.get_or_insert(damage);
    }

    fn reset(&mut self) {
        self.line.clear();
        self.after_cursor = 0;
        self.damage = None;
        self.recalled = 0;
    }
}

fn back_over(text: &str, echo: &mut dyn Print) {
    for _ in text.chars() {
        echo.print("\x08");
    }
}
