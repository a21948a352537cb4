//! The characters that the built-in fonts have.

use std::ops::RangeInclusive;

const LETTERS: [RangeInclusive<char>; 22] = [
    ' '..='~',
    '\u{A0}'..='ÿ',
    'ΐ'..='ω',
    'Ā'..='ſ',
    'Ș'..='ț',
    'ʼ'..='ʼ',
    '΄'..='Ώ',
    'ϊ'..='ώ',
    'Ѐ'..='џ',
    'Ґ'..='ґ',
    'Ẁ'..='ẅ',
    'ẞ'..='ẞ',
    'Ỳ'..='ỳ',
    '‐'..='…',
    '‰'..='‰',
    '′'..='″',
    '‹'..='›',
    '€'..='€',
    '№'..='№',
    '™'..='™',
    '←'..='↕',
    '−'..='−',
];
const VIETNAMESE: [RangeInclusive<char>; 4] = ['Ơ'..='ơ', 'Ư'..='ư', 'Ạ'..='ỹ', '₫'..='₫'];
/// Unicode leaves these places among the Greek letters empty.
const UNASSIGNED: [char; 3] = ['\u{38B}', '\u{38D}', '\u{3A2}'];

pub const BOXES: RangeInclusive<char> = '─'..='╿';
pub const BLOCKS: RangeInclusive<char> = '▀'..='▟';

pub fn letters() -> impl Iterator<Item = char> {
    LETTERS.into_iter().flatten().filter(|letter| !UNASSIGNED.contains(letter))
}

pub fn vietnamese() -> impl Iterator<Item = char> {
    VIETNAMESE.into_iter().flatten()
}
