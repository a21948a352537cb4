//! Gathers what a reader sees as one character, so that it takes one cell.

use super::marks::{Letter, is_a_mark};

/// These belong to the character before them: accents, vowel signs, variation selectors, skin tones and tags.
const ATTACHED: [(u32, u32); 17] = [
    (0x300, 0x36F),
    (0x483, 0x489),
    (0x591, 0x5BD),
    (0x5C1, 0x5C2),
    (0x64B, 0x65F),
    (0x670, 0x670),
    (0xE31, 0xE31),
    (0xE34, 0xE3A),
    (0xE47, 0xE4E),
    (0x1160, 0x11FF),
    (0x1AB0, 0x1AFF),
    (0x1DC0, 0x1DFF),
    (0x20D0, 0x20FF),
    (0x3099, 0x309A),
    (0xFE00, 0xFE0F),
    (0x1_F3FB, 0x1_F3FF),
    (0xE_0020, 0xE_01EF),
];
const JOINER: char = '\u{200D}';

/// What a character does to the text.
pub enum Effect {
    /// It takes the next cell.
    Adds(Letter),
    /// The last cell becomes this.
    Amends(Letter),
}

#[derive(Clone, Copy, Default)]
pub struct Clusters {
    /// What is in the last cell, while more can join it.
    last: Option<Letter>,
    after_a_joiner: bool,
}

impl Clusters {
    pub fn feed(&mut self, character: char) -> Option<Effect> {
        let is_emoji = |c: char| matches!(c, '\u{2190}'..='\u{2BFF}' | '\u{1F000}'..='\u{1FAFF}');
        let is_half_a_flag = |c: char| matches!(c, '\u{1F1E6}'..='\u{1F1FF}');
        let is_joined = core::mem::replace(&mut self.after_a_joiner, character == JOINER);
        let shown = match character {
            ..='\x7F' => character,
            // The soft hyphen, spaces of no width, marks of direction, and the byte-order mark.
            '\u{AD}'
            | '\u{200B}'..='\u{200F}'
            | '\u{202A}'..='\u{202E}'
            | '\u{2060}'..='\u{206F}'
            | '\u{FEFF}' => return None,
            '\u{A0}'
            | '\u{1680}'
            | '\u{2000}'..='\u{200A}'
            | '\u{202F}'
            | '\u{205F}'
            | '\u{3000}' => ' ',
            '\u{2028}' | '\u{2029}' => '\n',
            _ if is_attached(character) => {
                let last = self.last.as_mut()?;
                return last.add(character).then_some(Effect::Amends(*last));
            }
            _ if is_joined
                && is_emoji(character)
                && self.last.is_some_and(|last| is_emoji(last.base)) =>
            {
                return None;
            }
            _ if is_half_a_flag(character)
                && self.last.take().is_some_and(|last| is_half_a_flag(last.base)) =>
            {
                return None;
            }
            _ => character,
        };
        let letter = Letter::new(shown);
        self.last = (!shown.is_control()).then_some(letter);
        Some(Effect::Adds(letter))
    }
}

fn is_attached(character: char) -> bool {
    let code = u32::from(character);
    is_a_mark(character)
        || match code {
            // India's scripts, from Devanagari to Malayalam, share one layout of 128 codes.
            0x900..0xD80 => matches!(code % 128, 0x01..=0x03 | 0x3C | 0x3E..=0x4D | 0x55..=0x57),
            _ => ATTACHED.iter().any(|&(first, last)| (first..=last).contains(&code)),
        }
}
