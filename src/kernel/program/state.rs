//! What the runtime keeps for the programs between two events.

use core::{fmt, time::Duration};

use crate::{
    display::Font,
    kernel::{
        Error,
        features::screen::Screen,
        key::KeySet,
        service::Io,
        settings::file::{LONGEST_LINE, Line},
        text::Text,
    },
};

pub struct State {
    pub font: Font,
    pub down: KeySet,
    pub is_locked: bool,
    /// What a program prints during the boot waits here until the banner has ended.
    pub held_back: Option<Text<256>>,
    /// The time from kernel entry to the first picture, and its bytes.
    pub first_picture: Option<(Duration, u64)>,
    /// That of `random`, from its first use on.
    pub(super) random: Option<u64>,
    /// The commands that a program has asked for, a line each.
    requests: Line,
}

impl State {
    pub fn new(is_locked: bool) -> Self {
        let (font, down, requests) = (Font::WIDE, KeySet::NONE, Line::new());
        Self { font, down, is_locked, held_back: None, first_picture: None, random: None, requests }
    }

    /// Waits until it has arrived, and notes if it is the first.
    pub fn finish_the_picture(&mut self, screen: &mut Screen, io: &mut Io<'_>) {
        let bytes = screen.finish(io);
        self.first_picture.get_or_insert((io.now(), bytes));
    }

    pub fn has_requests(&self) -> bool {
        !self.requests.is_empty()
    }

    pub fn next_request(&mut self) -> Option<Line> {
        let line: Line = self.requests.split_once('\n')?.0.try_into().ok()?;
        self.requests.drain(..=line.len());
        Some(line)
    }

    pub(super) fn request(&mut self, command: &dyn fmt::Display) -> Result<(), Error> {
        let line = Text::<LONGEST_LINE>::of(command);
        if line.contains(['\r', '\n']) {
            return Err(Error::Other("run takes one line; in text, write \\n"));
        }
        if line.is_cut() || self.requests.len() + line.len() >= LONGEST_LINE {
            return Err(Error::Other("run: over 8 KiB of commands are waiting"));
        }
        let _there_is_room = self.requests.push_str(&line).and(self.requests.push('\n'));
        Ok(())
    }
}
