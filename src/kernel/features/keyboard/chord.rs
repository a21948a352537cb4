//! Modifiers and a key, as in `ctrl+shift+m`.

use super::{
    layout::{Layout, SHIFT, Stroke},
    names::{self, KEYS, MEDIA, MODIFIERS, SIGNS},
};
use crate::kernel::{Failure, Outcome, settings::Excerpt};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Code {
    /// The chord has only modifiers.
    None,
    Key(u8),
    Media(u16),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Chord {
    pub modifiers: u8,
    pub code: Code,
}

impl From<Stroke> for Chord {
    fn from(Stroke { modifiers, usage }: Stroke) -> Self {
        Self { modifiers, code: Code::Key(usage) }
    }
}

impl Chord {
    /// The parts are joined by `+`, `-` or spaces.
    pub fn parse(text: &str, layout: Layout) -> Outcome<Self> {
        let (mut modifiers, mut rest) = (0, text.trim());
        while let Some((modifier, after)) = first_modifier(rest) {
            modifiers |= modifier;
            rest = after;
        }
        let mut characters = rest.chars();
        let character = characters.next().filter(|_| characters.next().is_none());
        let code = if let Some(character) = character.or_else(|| names::find(SIGNS, rest)) {
            return Self::of_character(modifiers, character, layout);
        } else if let Some(modifier) = names::find(MODIFIERS, rest) {
            modifiers |= modifier;
            Code::None
        } else {
            let key = names::find(KEYS, rest).map(Code::Key);
            key.or_else(|| names::find(MEDIA, rest).map(Code::Media))
                .ok_or_else(|| refusal(rest, layout))?
        };
        Ok(Self { modifiers, code })
    }

    fn of_character(modifiers: u8, character: char, layout: Layout) -> Outcome<Self> {
        let small = character.to_lowercase().next().unwrap_or(character);
        // For a sign that is a dead key, the chord is that key.
        let stroke = layout
            .key_of(small)
            .or_else(|| layout.strokes(small).filter(|_| !small.is_alphabetic())?.0);
        let stroke = stroke.ok_or_else(|| {
            Failure::new(format_args!("the layout {layout} has no key for '{character}'"))
        })?;
        // Where digits need Shift, as in France, shortcuts still go by the key alone.
        let needed = if character.is_ascii_digit() && modifiers != 0 {
            stroke.modifiers & !SHIFT
        } else {
            stroke.modifiers
        };
        Ok(Self { modifiers: modifiers | needed, code: Code::Key(stroke.usage) })
    }
}

/// The modifier that `text` starts with, and what follows, if anything does.
fn first_modifier(text: &str) -> Option<(u8, &str)> {
    text.match_indices(['+', '-', ' ']).take(2).find_map(|(at, _)| {
        let after = text[at..].trim_start();
        let after = after
            .strip_prefix(['+', '-'])
            .filter(|key| !key.is_empty())
            .unwrap_or(after)
            .trim_start();
        Some((names::find(MODIFIERS, &text[..at])?, after)).filter(|_| !text[at..].trim().eq("+"))
    })
}

fn refusal(rest: &str, layout: Layout) -> Failure {
    let name = rest.split('+').next().unwrap_or(rest).trim();
    if name.is_empty() || name != rest && Chord::parse(name, layout).is_ok() {
        return Failure::new("a chord is modifiers and then one key, as in ctrl+shift+m");
    }
    Failure::new(format_args!(
        "no key is called '{}'; did you mean {}?",
        Excerpt(name.as_bytes()),
        names::nearest(name)
    ))
}
