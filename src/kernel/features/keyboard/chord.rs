//! Modifiers and a key, as in `ctrl+shift+m`.

use super::{
    layout::{Layout, SHIFT, Stroke},
    names::{self, KEYS, MEDIA, MODIFIERS, MOUSE, SIGNS},
};
use crate::kernel::{
    Failure, Outcome,
    service::split,
    settings::{Excerpt, values::named},
};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Code {
    /// The chord has only modifiers.
    None,
    Key(u8),
    Media(u16),
    /// A mouse button's bit.
    Button(u8),
    /// Right, down, and the turns of the upright and the sideways wheel. It happens once, and cannot be held.
    Motion([i8; 4]),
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
            let mouse = names::find(MOUSE, rest).map(|(button, [up, right])| match button {
                0 => Code::Motion([0, 0, up, right]),
                button => Code::Button(button),
            });
            key.or(mouse)
                .or_else(|| names::find(MEDIA, rest).map(Code::Media))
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

/// Whether a command is only a media key or the mouse, and so can go to the PC in the middle of a text.
pub fn is_beside_the_keys(command: &str) -> bool {
    let (name, rest) = split(command);
    let is_beside =
        |chord: Chord| chord.modifiers == 0 && !matches!(chord.code, Code::None | Code::Key(_));
    match named(name, &[("move", true), ("press", false), ("hold", false)]) {
        Some(is_a_move) => is_a_move || Chord::parse(rest, Layout::default()).is_ok_and(is_beside),
        None => false,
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
    let is_good = |text: &str| Chord::parse(text, layout).is_ok();
    if rest.split_once(' ').is_some_and(|(key, next)| is_good(key) && is_good(next)) {
        return Failure::new(
            "that is two chords; give each its own command, as in press ctrl+k; press ctrl+c",
        );
    }
    if name.is_empty() || name != rest && is_good(name) {
        return Failure::new("a chord is modifiers and then one key, as in ctrl+shift+m");
    }
    let unknown = format_args!("no key is called '{}'", Excerpt(name.as_bytes()));
    match names::nearest(name) {
        _ if name.get(..3).is_some_and(|start| start.eq_ignore_ascii_case("mic")) => {
            Failure::new(format_args!(
                "{unknown}: none mutes every PC's microphone, so press your call program's shortcut"
            ))
        }
        Some(nearest) => Failure::new(format_args!("{unknown}; did you mean {nearest}?")),
        None => Failure::new(format_args!("{unknown}; the manual's page on keys lists them")),
    }
}
