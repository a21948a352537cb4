//! From a key that was pressed in the browser to the chord that presses it.

use std::{
    string::{String, ToString},
    vec::Vec,
};

use crate::kernel::features::keyboard::{
    Chord, Layout,
    layout::{Stroke, is_dead},
    names::{self, KEYS, MODIFIERS, SIGNS},
};

/// What browsers call the places of the keys from HID usage 0x2D on.
const PLACES: &str =
    "Minus Equal BracketLeft BracketRight Backslash - Semicolon Quote Backquote Comma Period Slash";

fn usage_of(place: &str) -> Option<u8> {
    match place.as_bytes() {
        [b'K', b'e', b'y', letter @ b'A'..=b'Z'] => Some(letter - b'A' + 0x04),
        b"Digit0" => Some(0x27),
        [b'D', b'i', b'g', b'i', b't', digit @ b'1'..=b'9'] => Some(digit - b'1' + 0x1E),
        b"IntlBackslash" => Some(0x64),
        b"ContextMenu" => names::find(KEYS, "menu"),
        _ => (0x2D..)
            .zip(PLACES.split(' '))
            .find(|&(_, known)| known == place)
            .map(|(usage, _)| usage)
            .or(names::find(KEYS, place)),
    }
}

/// `place` and `printed` are the event's `code` and `key`, and both are empty for modifiers alone. A letter
/// counts as what it is, and any other key by its place, since Shift and Alt change what that prints.
pub fn chord(modifiers: u8, place: &str, printed: &str, layout: Layout) -> Option<String> {
    let by_place = || {
        let usage = usage_of(place)?;
        let character = layout.keys().find(|&(_, stroke)| stroke == Stroke { modifiers: 0, usage });
        let character =
            character.map(|(character, _)| character).filter(|&character| !is_dead(character));
        let name = names::name_in(KEYS, usage).or_else(|| {
            names::name_in(SIGNS, character?).filter(|_| matches!(character, Some('+' | '-' | ';')))
        });
        name.map(String::from).or(character.map(|character| character.to_string()))
    };
    let key = match printed.as_bytes() {
        [] => None,
        [letter] if letter.is_ascii_alphabetic() => Some(printed.to_ascii_lowercase()),
        _ => Some(by_place()?),
    };
    let held = (0..8).filter_map(|bit| names::name_in(MODIFIERS, modifiers & 1 << bit));
    let chord = Vec::from_iter(held.chain(key.as_deref())).join("+");
    Chord::parse(&chord, layout).is_ok().then_some(chord)
}
