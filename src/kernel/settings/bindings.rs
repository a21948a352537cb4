//! The console commands that keys run.

use crate::kernel::Key;

/// A line for each bound key: a character that stands for the key, and its commands.
#[derive(Clone, Default)]
pub struct Bindings(heapless::String<1024>);

fn mark(key: Key) -> char {
    char::from(b'0' + key.index() as u8)
}

impl Bindings {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// Replaces a key's commands, which are one line. Empty ones unbind it. `None` if there is no room.
    pub fn bind(&mut self, key: Key, commands: &str) -> Option<()> {
        let mut text = heapless::String::new();
        for line in self.0.split_inclusive('\n').filter(|line| !line.starts_with(mark(key))) {
            text.push_str(line).ok()?;
        }
        if !commands.is_empty() {
            text.push(mark(key)).and(text.push_str(commands)).and(text.push('\n')).ok()?;
        }
        self.0 = text;
        Some(())
    }

    /// A semicolon parts two commands, unless a digit follows it, as in an escape sequence.
    pub fn commands(&self, key: Key) -> impl Iterator<Item = &str> {
        let mut rest = self
            .0
            .split_inclusive('\n')
            .find_map(|line| line.strip_prefix(mark(key)))
            .unwrap_or("");
        let commands = core::iter::from_fn(move || {
            let end = rest
                .as_bytes()
                .windows(2)
                .position(|pair| pair[0] == b';' && !pair[1].is_ascii_digit());
            let command = rest.get(..end.unwrap_or(rest.len().checked_sub(1)?))?;
            rest = rest.get(command.len() + 1..)?;
            Some(command.trim_ascii_start())
        });
        commands.filter(|command| !command.is_empty())
    }
}
