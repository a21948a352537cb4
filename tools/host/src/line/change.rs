//! A picture, as its difference from the one before.

use base64::prelude::*;
use oledpi_mock::Picture;

use super::{Offers, Payload, steps};
use crate::session::frame_command;

const CHANGE: char = '\x1f';
/// With fewer changed bytes than this, no move could pay for the search.
const WORTH_A_SEARCH: u32 = 8;

impl Payload for Picture {
    const SUPERSEDES: bool = true;

    fn line(&self, previous: Option<&Self>, offers: Offers) -> String {
        if !offers.change {
            return frame_command(self);
        }
        let wanted = self.to_pages();
        let previous = previous.filter(|old| (old.width, old.height) == (self.width, self.height));
        let starts = previous.map_or_else(|| vec![([0, 0], Vec::new())], |old| moves(old, self));
        let changes = starts.into_iter().map(|(step, present)| {
            let mut change = step.map(i8::cast_unsigned).to_vec();
            for step in &steps::plan(&wanted, &present) {
                step.write(&wanted, &mut change);
            }
            change
        });
        // What has just the picture's length is the picture itself.
        let shortest = changes.filter(|change| change.len() < wanted.len()).min_by_key(Vec::len);
        let check = crc32fast::hash(&wanted).to_le_bytes();
        format!(
            "{CHANGE}{}",
            BASE64_STANDARD_NO_PAD.encode([&check, &shortest.unwrap_or(wanted)[..]].concat())
        )
    }
}

/// The old picture as it is, and moved right and down to where it is most like the new one.
fn moves(old: &Picture, new: &Picture) -> Vec<([i8; 2], Vec<u8>)> {
    let old = Columns::of(old);
    let wanted = Columns::of(new);
    let misses = |&step: &[i8; 2]| -> u32 {
        old.moved(step).zip(&wanted.words).map(|(old, new)| nonzero_bytes(old ^ new)).sum()
    };
    let mut steps = vec![[0, 0]];
    if misses(&[0, 0]) >= WORTH_A_SEARCH {
        let straight = (-32..=32).map(|down| [0, down]).chain((-16..=16).map(|right| [right, 0]));
        let slanted = (-3..=3).flat_map(|right| (-3..=3).map(move |down| [right, down]));
        // Fewer misses nearly always mean a shorter line, but not quite, so the runner-up is tried too.
        let mut moves: Vec<_> = straight.chain(slanted).filter(|&step| step != [0, 0]).collect();
        moves.sort_by_cached_key(|step| (misses(step), *step));
        moves.dedup();
        steps.extend(&moves[..2]);
    }
    let pages = |step| {
        let words: Vec<_> = old.moved(step).collect();
        (0..old.height)
            .step_by(8)
            .flat_map(|top| words.iter().map(move |word| (word >> top) as u8))
            .collect()
    };
    steps.into_iter().map(|step| (step, pages(step))).collect()
}

/// A word for each column, with bit 0 on top.
struct Columns {
    words: Vec<u128>,
    height: usize,
}

impl Columns {
    fn of(picture: &Picture) -> Self {
        let word = |x| (0..picture.height).map(|y| u128::from(picture.is_lit(x, y)) << y).sum();
        Self { words: (0..picture.width).map(word).collect(), height: picture.height }
    }

    fn moved(&self, [right, down]: [i8; 2]) -> impl Iterator<Item = u128> {
        let visible = u128::MAX >> (128 - self.height);
        (0..self.words.len()).map(move |x| {
            let word = self.words.get(x.wrapping_add_signed((-right).into())).unwrap_or(&0);
            if down < 0 { word >> -down } else { word << down & visible }
        })
    }
}

fn nonzero_bytes(word: u128) -> u32 {
    let lowest_bits = u128::MAX / 0xFF;
    ([4, 2, 1].into_iter().fold(word, |word, shift| word | word >> shift) & lowest_bits)
        .count_ones()
}
