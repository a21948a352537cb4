//! Where a value ends, and a comment after it begins.

use super::lines::trim;
use crate::kernel::settings::{Name, Role, bindings, quotes::unquote};

/// Whether a word can have this value, or a binding this one command, just as it stands.
pub type IsGood<'a> = dyn Fn(Name<'_>, &str) -> bool + 'a;

#[derive(Clone, Copy)]
pub struct Value<'a> {
    pub text: &'a str,
    pub is_quoted: bool,
    /// From its `#` to the end of the line.
    pub comment: Option<&'a str>,
}

impl<'a> Value<'a> {
    /// `rest` is all that follows the `=`. A `#` starts a comment wherever it can mean nothing else.
    pub fn read(name: Name<'_>, rest: &'a str, is_good: &IsGood<'_>) -> Self {
        let whole = Self::of(rest, None);
        let marks = || rest.match_indices('#').map(|(at, _)| at).take(8);
        let after_a_space = || marks().filter(|&at| trim(&rest[..at]).len() < at.max(1));
        let before = |at: usize| Self::of(&rest[..at], Some(&rest[at..]));
        let cut = match name {
            Name::OfKey(Role::Label, _) => None,
            _ if let Some(quoted) = marks().map(before).find(|value| value.is_quoted) => {
                Some(quoted)
            }
            _ if whole.is_quoted => None,
            Name::OfKey(..) => after_a_space().find_map(|at| {
                let holder =
                    bindings::commands(rest).nth(bindings::commands(&rest[..=at]).count() - 1);
                holder.filter(|command| !is_good(name, command)).map(|_| before(at))
            }),
            Name::Word(_) => {
                let spaced = after_a_space().map(before).find(|value| is_good(name, value.text));
                spaced.or_else(|| marks().next().filter(|_| !is_good(name, rest)).map(before))
            }
        };
        cut.unwrap_or(whole)
    }

    fn of(text: &'a str, comment: Option<&'a str>) -> Self {
        let text = trim(text);
        let (inside, is_quoted) = unquote(text.as_bytes());
        let inside = str::from_utf8(inside).ok().filter(|_| is_quoted);
        Self { text: inside.unwrap_or(text), is_quoted, comment }
    }

    /// Whether its writer has probably meant its end for a comment.
    pub fn seems_to_hold_a_comment(&self) -> bool {
        let is_spaced = |(at, _): (usize, &str)| {
            self.text[..at].ends_with(char::is_whitespace)
                && self.text[at + 1..].starts_with(char::is_whitespace)
        };
        !self.is_quoted && self.text.match_indices('#').any(is_spaced)
    }
}
