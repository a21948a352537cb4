//! Printing that cannot fail. `write!` works on a [`Print`], and has no result to handle.

use core::{fmt, ops::Deref};

pub trait Print {
    fn print(&mut self, text: &str);

    fn write_fmt(&mut self, arguments: fmt::Arguments<'_>) {
        struct Adapter<'a, P: ?Sized>(&'a mut P);

        impl<P: Print + ?Sized> fmt::Write for Adapter<'_, P> {
            fn write_str(&mut self, text: &str) -> fmt::Result {
                self.0.print(text);
                Ok(())
            }
        }

        // Only a faulty `Display` can fail here, and what it did print is the best there is.
        let _ = fmt::write(&mut Adapter(self), arguments);
    }
}

/// A string of at most `N` bytes. Of a longer text it keeps the start.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Text<const N: usize> {
    start: heapless::String<N, u16>,
    is_cut: bool,
}

impl<const N: usize> Text<N> {
    pub fn of(value: impl fmt::Display) -> Self {
        let mut text = Self::default();
        write!(text, "{value}");
        text
    }

    pub fn is_cut(&self) -> bool {
        self.is_cut
    }
}

impl<const N: usize> Print for Text<N> {
    fn print(&mut self, text: &str) {
        for character in text.chars() {
            self.is_cut = self.is_cut || self.start.push(character).is_err();
        }
    }
}

impl<const N: usize> Deref for Text<N> {
    type Target = str;

    fn deref(&self) -> &str {
        &self.start
    }
}

/// Shows a value, or a word in its absence.
pub struct Or<T>(pub Option<T>, pub &'static str);

impl<T: fmt::Display> fmt::Display for Or<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(value) => value.fmt(f),
            None => f.write_str(self.1),
        }
    }
}

pub fn on_or_off(on: bool) -> &'static str {
    if on { "on" } else { "off" }
}

/// The characters of `text`, with a backslash and the first of a pair of `escapes` replaced by the
/// second. Two backslashes stand for one, and any other for itself.
pub fn unescape(
    text: &str,
    escapes: &'static [(char, char)],
) -> impl Iterator<Item = char> + Clone {
    let mut characters = text.chars().peekable();
    core::iter::from_fn(move || {
        let character = characters.next()?;
        let mut escapes = escapes.iter().chain(&[('\\', '\\')]).filter(|_| character == '\\');
        let escape = escapes.find(|(mark, _)| characters.next_if_eq(mark).is_some());
        Some(escape.map_or(character, |&(_, meaning)| meaning))
    })
}

#[cfg(test)]
impl Print for std::string::String {
    fn print(&mut self, text: &str) {
        self.push_str(text);
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn escapes_in_text() {
        let text = super::unescape(r"a\n\e\\n\t\", &[('n', '\n'), ('e', '\x1b')]);
        assert_eq!(std::string::String::from_iter(text), "a\n\x1b\\n\\t\\");
    }
}
