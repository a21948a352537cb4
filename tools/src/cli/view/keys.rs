//! From what a terminal sends to the keys that were pressed.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Key {
    Character(char),
    /// With its letter.
    Ctrl(char),
    Enter,
    Tab,
    Backspace,
    Delete,
    Escape,
    Up,
    Down,
    Left,
    Right,
    Home,
    End,
    PageUp,
    PageDown,
    Other,
}

/// Each key, and what the terminal sent for it. It sends a sequence in one piece.
pub fn split(mut text: &str) -> impl Iterator<Item = (Key, &str)> {
    std::iter::from_fn(move || {
        let (key, length) = match text.chars().next()? {
            '\x1b' if text[1..].starts_with(['[', 'O']) => {
                let numbers = text[2..].split(|c: char| !c.is_ascii_digit() && c != ';').next()?;
                let last = text[2 + numbers.len()..].chars().next();
                (of_sequence(numbers, last), 2 + numbers.len() + last.map_or(0, char::len_utf8))
            }
            '\x1b' => (Key::Escape, 1),
            '\r' if text.starts_with("\r\n") => (Key::Enter, 2),
            '\r' | '\n' => (Key::Enter, 1),
            '\t' => (Key::Tab, 1),
            '\x08' | '\x7f' => (Key::Backspace, 1),
            control @ ..' ' => (Key::Ctrl((control as u8 | 0x40).into()), 1),
            character => (Key::Character(character), character.len_utf8()),
        };
        let sent;
        (sent, text) = text.split_at(length);
        Some((key, sent))
    })
}

fn of_sequence(numbers: &str, last: Option<char>) -> Key {
    match (numbers.split(';').next().unwrap_or(""), last.unwrap_or(' ')) {
        (_, 'A') => Key::Up,
        (_, 'B') => Key::Down,
        (_, 'C') => Key::Right,
        (_, 'D') => Key::Left,
        (_, 'H') | ("1" | "7", '~') => Key::Home,
        (_, 'F') | ("4" | "8", '~') => Key::End,
        ("3", '~') => Key::Delete,
        ("5", '~') => Key::PageUp,
        ("6", '~') => Key::PageDown,
        _ => Key::Other,
    }
}
