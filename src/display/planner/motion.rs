//! Finds vertical movement, and chooses the start line that follows it.
//!
//! A change of start line can cost more now and less on every later frame. So what another line
//! would have saved is added up, and counts in its favour.

use super::{
    cells::{Cells, nonzero_bytes},
    paged::estimate,
    ram::{Picture, Ram},
};
use crate::{devices::oled::Costs, display::bits::low_bits};

/// How many of the changed columns vote on the movement.
const VOTERS: usize = 8;

/// What another start line would have saved on recent frames, in bytes.
#[derive(Clone, Copy, Default)]
pub struct Savings {
    /// By following the movement. On a short panel the first steps are dear, because they bring
    /// rows onto the glass that hold something else.
    following: u32,
    /// By going back to line 0. Off a page boundary, each row of text lies in two pages.
    aligning: u32,
}

/// A roll of the glass. The lesser of two explains the new picture better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Roll {
    /// The voters' bytes that would still be wrong.
    misses: u32,
    /// Among equals the shortest move wins, since it keeps the most rows.
    distance: u32,
    up: u32,
}

/// The search for one picture's start line.
pub struct Search<'a> {
    ram: &'a Ram,
    picture: Picture<'a>,
    costs: Costs,
    /// The best line so far, and what is stale there.
    line: u8,
    stale: &'a mut Cells,
    /// Its cost, less what it is expected to save later.
    cost: u32,
}

impl<'a> Search<'a> {
    /// `stale` is what is stale at the present line.
    pub fn new(ram: &'a Ram, picture: Picture<'a>, stale: &'a mut Cells, costs: Costs) -> Self {
        Self { ram, picture, costs, line: ram.line, cost: estimate(stale, costs), stale }
    }

    /// Returns the start line, and leaves in `stale` what is stale there.
    pub fn run(mut self, savings: &mut Savings) -> u8 {
        let (present, rows, staying) = (self.ram.line, self.ram.rows, self.cost);
        let earlier = core::mem::take(savings);
        let rolls = if self.is_anchored() { [None; 2] } else { self.likely_rolls() };

        if let Some(up) = rolls[0].filter(|_| rows < 64) {
            // What each step would cost once under way, if what comes in resembles what leaves.
            let under_way = self.cost_after(up);
            if under_way * 2 < staying {
                let two_pages = 2 * self.picture.len() as u32;
                savings.following = (earlier.following + staying - under_way).min(two_pages);
            }
        }
        for (up, credit) in rolls.into_iter().flatten().zip([savings.following, 0]) {
            // On the glass, a roll up by `up` is also a roll down by the remaining rows.
            let down = rows - up;
            let (short, long) = if up <= down { (up, 64 - down) } else { (64 - down, up) };
            self.consider(present + short as u8, credit);
            if long != short {
                self.consider(present + long as u8, 0);
            }
        }
        if self.line == present && !present.is_multiple_of(8) {
            savings.aligning = (earlier.aligning + staying).saturating_sub(self.cost_after(0));
            self.consider(0, savings.aligning);
        }
        self.line
    }

    fn consider(&mut self, line: u8, credit: u32) {
        let line = line % 64;
        let stale = self.ram.stale(self.picture, line);
        let command = if stale.is_empty() { self.costs.lead_in(0) + 1 } else { 1 };
        let cost = (estimate(&stale, self.costs) + command).saturating_sub(credit);
        if cost < self.cost {
            (self.line, self.cost, *self.stale) = (line, cost, stale);
        }
    }

    /// Whether the pages that did not change hold more lit bytes than staying costs. Scrolling
    /// would have to redraw those, so small updates skip the search. If only one page changed,
    /// its unchanged bytes count too: no other page can have moved into their place.
    fn is_anchored(&self) -> bool {
        let changed_rows =
            self.stale.pages().fold(0u64, |rows, (page, _)| rows | 0xFF << (8 * page));
        let (still_rows, enough) = match self.stale.pages().count() {
            // Some of the lit bytes are the changed ones, but fewer than staying costs.
            1 => (u64::MAX, 2 * self.cost),
            _ => ((!changed_rows).rotate_right(self.ram.line.into()), self.cost),
        };
        let mut lit = 0;
        self.picture.iter().any(|column| {
            lit += sum_bytes(nonzero_bytes(column & still_rows));
            lit > enough
        })
    }

    /// The two rolls, in rows upward, that best explain the voters. One that explains no more than
    /// standing still, or much less than the best, is left out.
    fn likely_rolls(&self) -> [Option<u32>; 2] {
        let (rows, visible) = (self.ram.rows, low_bits(self.ram.rows));
        let columns = self.picture.iter().enumerate().map(|(x, &new)| (self.ram.shown(x), new));
        let changed = columns.filter(|(old, new)| old != new);
        // An odd stride does not fall into step with the columns of a font.
        let stride = changed.clone().count().div_ceil(VOTERS) | 1;
        let mut voters = [(0, 0); VOTERS];
        voters.iter_mut().zip(changed.step_by(stride)).for_each(|(voter, column)| *voter = column);

        let [mut best, mut second] = [Roll { misses: u32::MAX, distance: 0, up: 0 }; 2];
        for up in 0..rows {
            let wrong = voters
                .iter()
                .map(|&(old, new)| nonzero_bytes((rolled(old, up, rows) ^ new) & visible));
            let roll = Roll { misses: sum_bytes(wrong.sum()), distance: up.min(rows - up), up };
            if roll < best {
                (best, second) = (roll, best);
            } else if roll < second {
                second = roll;
            }
        }
        let close_to_the_best =
            Roll { misses: best.misses + VOTERS as u32 / 2, up: u32::MAX, ..best };
        [best, second].map(|roll| {
            (best.up != 0 && roll.up != 0 && roll <= close_to_the_best).then_some(roll.up)
        })
    }

    /// What the picture would cost if the glass had first rolled `up` rows, and lay on whole pages.
    fn cost_after(&self, up: u32) -> u32 {
        let (rows, visible) = (self.ram.rows, low_bits(self.ram.rows));
        let difference =
            |x: usize| (rolled(self.ram.shown(x), up, rows) ^ self.picture[x]) & visible;
        estimate(&Cells::marked(self.picture.len(), difference), self.costs)
    }
}

/// A column of `rows` moved up, with the rows that leave at the top coming back at the bottom.
/// There may be stray bits beyond those rows.
fn rolled(column: u64, up: u32, rows: u32) -> u64 {
    column >> up | column.wrapping_shl(rows - up)
}

/// The sum of a word's bytes, if it is under 256.
fn sum_bytes(word: u64) -> u32 {
    (word.wrapping_mul(0x0101_0101_0101_0101) >> 56) as u32
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_that_leave_at_the_top_come_back_at_the_bottom() {
        assert_eq!(rolled(0x1234, 4, 16) & 0xFFFF, 0x4123);
        assert_eq!(rolled(0x1234, 0, 64), 0x1234);
        assert_eq!(sum_bytes(nonzero_bytes(0x8000_0100_00FF)), 3);
    }
}
