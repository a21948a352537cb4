//! Collects a line, with echo, backspace and history.

use core::fmt::{self, Write};

use heapless::{Deque, String, Vec};

use super::rejection::{LONGEST_LINE, Rejection};
use crate::board::uart::Received;

const REMEMBERED_LINES: usize = 16;

pub const CTRL_C: u8 = 0x03;
const BACKSPACE: u8 = 0x08;
pub const CTRL_U: u8 = 0x15;
const ESC: u8 = 0x1B;
const DELETE: u8 = 0x7F;

type Line = String<LONGEST_LINE>;

/// How much of a key's escape sequence has arrived.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Key {
    Plain,
    Escape,
    Sequence,
}

pub struct LineEditor {
    line: Line,
    /// The first bytes of a character.
    unfinished: Vec<u8, 4>,
    /// Once set, nothing more of the line is kept or run.
    damage: Option<Rejection<'static>>,
    key: Key,
    /// The newest first.
    history: Deque<Line, REMEMBERED_LINES>,
    /// How many lines back the arrow keys have gone.
    recalled: usize,
}

impl LineEditor {
    pub const fn new() -> Self {
        Self {
            line: String::new(),
            unfinished: Vec::new(),
            damage: None,
            key: Key::Plain,
            history: Deque::new(),
            recalled: 0,
        }
    }

    /// Takes what arrived, and returns the line that it ends. A blank line is no command, so CRLF
    /// counts once.
    pub fn feed(
        &mut self,
        received: Received,
        echo: &mut dyn Write,
    ) -> Option<Result<&str, Rejection<'_>>> {
        let Received::Byte(byte) = received else {
            // It is the cause of whatever else looks wrong.
            self.damage = Some(Rejection::Overrun);
            return None;
        };
        if !self.unfinished.is_empty() && byte.is_ascii() {
            self.unfinished.clear();
            self.spoil(Rejection::BrokenUtf8);
        }
        // The line is still wanted when its echo cannot be sent.
        let _ = match (core::mem::replace(&mut self.key, Key::Plain), byte) {
            (key, b'\r' | b'\n') => {
                if key != Key::Plain {
                    self.spoil(Rejection::ControlByte(ESC));
                }
                return self.finish(echo);
            }
            (_, CTRL_C) => {
                self.reset();
                echo.write_str("^C\n")
            }
            (_, CTRL_U) => {
                let erased = self.replace(Line::new(), echo);
                self.reset();
                erased
            }
            (Key::Plain, BACKSPACE | DELETE) => self.rub_out(echo),
            (Key::Plain, b'\t' | b' '..) => self.push(byte, echo),
            (key, _) => self.control(key, byte, echo),
        };
        None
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

    /// A writer for messages that nobody asked for. They get a line of their own, and what was
    /// being typed is shown again afterwards.
    pub fn interrupt<'a>(&'a self, console: &'a mut dyn Write) -> Interruption<'a> {
        Interruption { typed: &self.line, console, begun: false }
    }

    fn control(&mut self, key: Key, byte: u8, echo: &mut dyn Write) -> fmt::Result {
        match (key, byte) {
            (Key::Plain, ESC) => self.key = Key::Escape,
            (Key::Escape, b'[' | b'O') | (Key::Sequence, b'0'..=b'9' | b';') => {
                self.key = Key::Sequence
            }
            (Key::Sequence, b'A') => return self.recall(self.recalled + 1, echo),
            (Key::Sequence, b'B') if self.recalled > 0 => {
                return self.recall(self.recalled - 1, echo);
            }
            // The other arrows, Home, End, Delete and the marks round a paste.
            (Key::Sequence, b'B'..=b'D' | b'F' | b'H' | b'~') => {}
            (Key::Plain, _) => self.spoil(Rejection::ControlByte(byte)),
            _ => self.spoil(Rejection::ControlByte(ESC)),
        }
        Ok(())
    }

    fn push(&mut self, byte: u8, echo: &mut dyn Write) -> fmt::Result {
        let mut bytes = core::mem::take(&mut self.unfinished);
        bytes.extend([byte]);
        match str::from_utf8(&bytes) {
            _ if self.damage.is_some() => {}
            Ok(character) if self.line.push_str(character).is_ok() => {
                return echo.write_str(character);
            }
            Ok(_) => self.spoil(Rejection::TooLong),
            Err(error) if error.error_len().is_none() => self.unfinished = bytes,
            Err(_) => self.spoil(Rejection::BrokenUtf8),
        }
        Ok(())
    }

    fn rub_out(&mut self, echo: &mut dyn Write) -> fmt::Result {
        self.line.pop().map_or(Ok(()), |_| echo.write_str("\x08 \x08"))
    }

    fn recall(&mut self, steps_back: usize, echo: &mut dyn Write) -> fmt::Result {
        if steps_back > self.history.len() {
            return Ok(());
        }
        self.recalled = steps_back;
        let earlier = steps_back.checked_sub(1).and_then(|index| self.history.get(index));
        self.replace(earlier.cloned().unwrap_or_default(), echo)
    }

    fn replace(&mut self, line: Line, echo: &mut dyn Write) -> fmt::Result {
        while !self.line.is_empty() {
            let _ = self.rub_out(echo);
        }
        self.line = line;
        echo.write_str(&self.line)
    }

    fn finish(&mut self, echo: &mut dyn Write) -> Option<Result<&str, Rejection<'_>>> {
        let (damage, blank) = (self.damage, self.line.trim_ascii().is_empty());
        if damage.is_some() || !self.line.is_empty() {
            let _ = echo.write_str("\n");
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
        (self.damage, self.recalled) = (None, 0);
    }
}

/// See [`LineEditor::interrupt`].
pub struct Interruption<'a> {
    typed: &'a str,
    console: &'a mut dyn Write,
    begun: bool,
}

impl Write for Interruption<'_> {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        if !core::mem::replace(&mut self.begun, true) && !self.typed.is_empty() {
            self.console.write_str("\n")?;
        }
        self.console.write_str(text)
    }
}

impl Drop for Interruption<'_> {
    fn drop(&mut self) {
        if self.begun {
            let _ = self.console.write_str(self.typed);
        }
    }
}
