//! Which keys give which characters on the PC.

use core::fmt;

use super::layout_tables::{COMPOSED, LAYOUTS, USAGES};

pub const SHIFT: u8 = 0x02;
pub const ALT_GR: u8 = 0x40;
/// The modifiers of each of a key's levels.
const LEVELS: [u8; 4] = [0, SHIFT, ALT_GR, ALT_GR | SHIFT];
const ON_EVERY_LAYOUT: [(char, u8); 3] = [(' ', 0x2C), ('\n', 0x28), ('\t', 0x2B)];
pub const CAPS_LOCK: u8 = 0x39;

/// The keyboard layout that the PC is set to. It displays as its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Layout(u8);

/// A key's HID usage, with the modifiers that are down.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stroke {
    pub modifiers: u8,
    pub usage: u8,
}

/// In the tables, a dead key is the combining accent that it adds.
pub fn is_dead(character: char) -> bool {
    ('\u{300}'..='\u{36F}').contains(&character)
}

/// Each character that a dead key can come before, and what the two give.
pub fn compositions(accent: char) -> impl Iterator<Item = (char, char)> {
    let mut pairs =
        COMPOSED.iter().find(|(known, _)| *known == accent).map_or("", |(_, pairs)| pairs).chars();
    core::iter::from_fn(move || pairs.next().zip(pairs.next()))
}

impl Layout {
    /// Every layout that there is.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..LAYOUTS.len() as u8).map(Self)
    }

    pub(super) fn named(name: &str) -> Option<Self> {
        let name = if name.eq_ignore_ascii_case("uk") { "gb" } else { name };
        Self::all().find(|layout| layout.name().eq_ignore_ascii_case(name))
    }

    fn name(self) -> &'static str {
        LAYOUTS[usize::from(self.0)].0
    }

    /// Each character or dead key, the easiest first.
    pub(in crate::kernel) fn keys(self) -> impl Iterator<Item = (char, Stroke)> {
        let levels = LEVELS.into_iter().zip(LAYOUTS[usize::from(self.0)].1);
        let keys = levels.flat_map(|(modifiers, level)| {
            level.chars().zip(USAGES.map(|usage| Stroke { modifiers, usage }))
        });
        let common =
            ON_EVERY_LAYOUT.map(|(character, usage)| (character, Stroke { modifiers: 0, usage }));
        common.into_iter().chain(keys.filter(|&(character, _)| character != ' '))
    }

    pub(in crate::kernel) fn key_of(self, character: char) -> Option<Stroke> {
        self.keys().find(|&(known, _)| known == character).map(|(_, stroke)| stroke)
    }

    /// A dead key, if one is needed, and a key. A way without AltGr comes first, since that is where
    /// systems differ most.
    pub(in crate::kernel) fn strokes(self, character: char) -> Option<(Option<Stroke>, Stroke)> {
        let direct =
            self.key_of(character).filter(|_| !is_dead(character)).map(|stroke| (None, stroke));
        let needs_alt_gr = |&(dead, key): &(Option<Stroke>, Stroke)| {
            dead.into_iter().chain([key]).any(|stroke| stroke.modifiers & ALT_GR != 0)
        };
        if direct.as_ref().is_some_and(|way| !needs_alt_gr(way)) {
            return direct;
        }
        let composed = COMPOSED.iter().filter_map(|&(accent, _)| {
            let (base, _) = compositions(accent).find(|&(_, result)| result == character)?;
            Some((Some(self.key_of(accent)?), self.key_of(base)?))
        });
        direct.into_iter().chain(composed).min_by_key(needs_alt_gr)
    }

    pub(in crate::kernel) fn caps_lock(self) -> Stroke {
        Stroke { modifiers: if self.name() == "jp" { SHIFT } else { 0 }, usage: CAPS_LOCK }
    }
}

impl fmt::Display for Layout {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
