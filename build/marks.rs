//! Unicode's canonical equivalences, as tables for `src/display/marks.rs`.

use std::collections::BTreeSet;

use unicode_normalization::char::{canonical_combining_class, compose, decompose_canonical};

/// Hangul goes by a formula, and China's, Japan's and Korea's duplicate ideographs would double the table.
fn is_left_out(character: char) -> bool {
    matches!(character, '\u{AC00}'..='\u{D7A3}' | '\u{F900}'..='\u{FAFF}')
}

/// What it is made of: a character, and a mark or else 0.
fn parts(character: char) -> Option<[char; 2]> {
    let mut all = Vec::new();
    decompose_canonical(character, |part| all.push(part));
    let (&last, others) = all.split_last().filter(|_| all != [character])?;
    let Some((&first, marks)) = others.split_first() else { return Some([last, '\0']) };
    let joined = marks.iter().try_fold(first, |letter, &mark| {
        // Unicode does not put every letter together again that it takes apart.
        compose(letter, mark)
            .or_else(|| ('\u{FB1D}'..='\u{FB4F}').find(|&other| parts_are(other, letter, mark)))
    });
    Some([joined?, last])
}

fn parts_are(character: char, letter: char, mark: char) -> bool {
    let mut all = Vec::new();
    decompose_canonical(character, |part| all.push(part));
    all == [letter, mark]
}

pub fn tables() -> String {
    let all = ('\u{80}'..='\u{FFFF}').filter(|&character| !is_left_out(character));
    let all = Vec::from_iter(all.filter_map(|character| Some((character, parts(character)?))));
    let marks =
        BTreeSet::from_iter(all.iter().map(|(_, [_, mark])| *mark).filter(|&mark| mark != '\0'));
    let marks = Vec::from_iter(
        marks.into_iter().map(|mark| (mark as u16, canonical_combining_class(mark))),
    );
    let all = Vec::from_iter(
        all.into_iter()
            .map(|(whole, [letter, mark])| [whole, letter, mark].map(|code| code as u16)),
    );
    format!(
        "static PARTS: [[u16; 3]; {}] = {all:?};\nstatic MARKS: [(u16, u8); {}] = {marks:?};\n",
        all.len(),
        marks.len()
    )
}
