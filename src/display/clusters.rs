//! Gathers what a reader sees as one character, so that it takes one cell.

/// Each combining accent, and pairs of a letter without it and with it.
const ACCENTS: [(char, &str); 14] = [
    ('\u{300}', "AÀEÈIÌOÒUÙaàeèiìoòuùЕЀИЍеѐиѝ"),
    ('\u{301}', "AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzźϊΐαάεέηήιίϋΰοόυύωώГЃКЌгѓкќ"),
    ('\u{302}', "AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝWŴwŵYŶyŷ"),
    ('\u{303}', "AÃNÑOÕaãnñoõIĨiĩUŨuũ"),
    ('\u{304}', "AĀaāEĒeēIĪiīOŌoōUŪuū"),
    ('\u{306}', "AĂaăEĔeĕGĞgğIĬiĭOŎoŏUŬuŭУЎИЙийуў"),
    ('\u{307}', "CĊcċEĖeėGĠgġIİZŻzż"),
    ('\u{308}', "AÄEËIÏOÖUÜaäeëiïoöuüyÿYŸΙΪΥΫιϊυϋЕЁІЇеёії"),
    ('\u{30A}', "AÅaåUŮuů"),
    ('\u{30B}', "OŐoőUŰuű"),
    ('\u{30C}', "CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzž"),
    ('\u{326}', "SȘsșTȚtț"),
    ('\u{327}', "CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţ"),
    ('\u{328}', "AĄaąEĘeęIĮiįUŲuų"),
];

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
    Adds(char),
    /// The last cell becomes this.
    Amends(char),
}

#[derive(Clone, Copy, Default)]
pub struct Clusters {
    /// What is in the last cell, while more can join it.
    last: Option<char>,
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
            // The signs for ohm, kelvin and ångström are other names for letters.
            '\u{2126}' => 'Ω',
            '\u{212A}' => 'K',
            '\u{212B}' => 'Å',
            _ if is_attached(character.into()) => {
                // With an accent that the fonts lack, the plain letter is the best there is.
                self.last = Some(accented(self.last?, character)?);
                return self.last.map(Effect::Amends);
            }
            _ if is_joined && is_emoji(character) && self.last.is_some_and(is_emoji) => {
                return None;
            }
            _ if is_half_a_flag(character) && self.last.take().is_some_and(is_half_a_flag) => {
                return None;
            }
            _ => character,
        };
        self.last = Some(shown).filter(|shown| !shown.is_control());
        Some(Effect::Adds(shown))
    }
}

fn is_attached(code: u32) -> bool {
    match code {
        // India's scripts, from Devanagari to Malayalam, share one layout of 128 codes.
        0x900..0xD80 => matches!(code % 128, 0x01..=0x03 | 0x3C | 0x3E..=0x4D | 0x55..=0x57),
        _ => ATTACHED.iter().any(|&(first, last)| (first..=last).contains(&code)),
    }
}

/// Each accent, with a letter without it and the same with it.
fn pairs_of(accent: char, letters: &'static str) -> impl Iterator<Item = (char, char, char)> {
    let mut letters = letters.chars();
    core::iter::from_fn(move || Some((accent, letters.next()?, letters.next()?)))
}

fn accented(letter: char, accent: char) -> Option<char> {
    let &(accent, letters) = ACCENTS.iter().find(|(known, _)| *known == accent)?;
    pairs_of(accent, letters).find(|&(_, plain, _)| plain == letter).map(|(.., with_it)| with_it)
}

#[cfg(pi_layers)]
pub fn without_marks(letter: char) -> char {
    let mut all = ACCENTS.iter().flat_map(|&(accent, letters)| pairs_of(accent, letters));
    all.find(|&(.., with_it)| with_it == letter)
        .map_or(letter, |(_, plain, _)| without_marks(plain))
}

/// The same text, with each combining accent joined to its letter where there is such a letter.
#[cfg(pi_layers)]
pub fn composed(text: impl Iterator<Item = char>) -> impl Iterator<Item = char> {
    let mut text = text.peekable();
    core::iter::from_fn(move || {
        let mut letter = text.next()?;
        while let Some(joined) =
            text.peek().filter(|next| !next.is_ascii()).and_then(|&accent| accented(letter, accent))
        {
            (letter, _) = (joined, text.next());
        }
        Some(letter)
    })
}
