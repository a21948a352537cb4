//! Finds vertical movement, and chooses the start line that follows it.

use super::{
    Picture, Planner,
    cells::{Cells, nonzero_bytes},
    paged::estimate,
};
use crate::display::bits::low_bits;

/// How many columns vote on the shift.
const SAMPLES: usize = 8;
/// How many of the best-voted shifts are priced in full.
const FINALISTS: usize = 2;

/// What another start line would have saved on recent frames.
#[derive(Clone, Copy, Default)]
pub struct Motion {
    /// By following the movement. On a short panel the first steps are dear, because they bring
    /// rows onto the glass that hold something else.
    following: u32,
    /// By going back to line 0. Off a page boundary, each row of text lies in two pages.
    aligning: u32,
}

/// The best start line so far.
struct Choice<'a> {
    line: u8,
    /// Its cost, less what it is expected to save later.
    score: u32,
    stale: &'a mut Cells,
}

impl Planner {
    /// Returns the start line for `picture`, and replaces `stale` with what is stale there.
    pub(super) fn choose_line(&self, picture: Picture<'_>, stale: &mut Cells) -> (u8, Motion) {
        let staying = estimate(stale, self.costs);
        let mut motion = Motion::default();
        let anchored = self.is_anchored(picture, stale, staying);
        let mut best = Choice { line: self.line, score: staying, stale };

        let shifts = if anchored { [None; FINALISTS] } else { self.likely_shifts(picture) };
        if let Some(up) = shifts[0].filter(|_| self.rows < 64) {
            // What each step would cost once under way, if what comes in resembles what leaves.
            let under_way = self.cost_after(picture, up);
            if under_way * 2 < staying {
                let two_pages = 2 * picture.columns.len() as u32;
                motion.following = (self.motion.following + staying - under_way).min(two_pages);
            }
        }
        for (rank, &up) in shifts.iter().flatten().enumerate() {
            // On the glass, a roll up by `up` is also a roll down by the remaining rows.
            let down = self.rows - up;
            let (short, long) = if up <= down { (up, 64 - down) } else { (64 - down, up) };
            let credit = if rank == 0 { motion.following } else { 0 };
            self.consider(picture, self.line + short as u8, credit, &mut best);
            if long != short {
                self.consider(picture, self.line + long as u8, 0, &mut best);
            }
        }
        if best.line == self.line && !self.line.is_multiple_of(8) {
            motion.aligning =
                (self.motion.aligning + staying).saturating_sub(self.cost_after(picture, 0));
            self.consider(picture, 0, motion.aligning, &mut best);
        }
        (best.line, motion)
    }

    fn consider(&self, picture: Picture<'_>, line: u8, credit: u32, best: &mut Choice<'_>) {
        let line = line % 64;
        let stale = self.stale(picture, line);
        let with_command = if stale.is_empty() { self.costs.lead_in(0) + 1 } else { 1 };
        let score = (estimate(&stale, self.costs) + with_command).saturating_sub(credit);
        if score < best.score {
            (best.line, best.score, *best.stale) = (line, score, stale);
        }
    }

    /// Whether the pages that did not change hold more lit bytes than staying costs. Scrolling
    /// would have to redraw those, so small updates skip the search. If only one page changed,
    /// its unchanged bytes count too: no other page can have moved into their place.
    fn is_anchored(&self, picture: Picture<'_>, stale: &Cells, staying: u32) -> bool {
        let changed = stale.pages().fold(0u64, |rows, (page, _)| rows | 0xFF << (8 * page));
        let (still, enough) = match changed.rotate_right(changed.trailing_zeros()) {
            // Some of the lit bytes are the changed ones, but fewer than staying costs.
            0xFF => (u64::MAX, 2 * staying),
            _ => ((!changed).rotate_right(self.line.into()), staying),
        };
        let mut lit = 0;
        picture.columns.iter().any(|column| {
            lit += sum_bytes(nonzero_bytes(column & still));
            lit > enough
        })
    }

    /// The rolls of the glass that best explain a sample of the changed columns, best first.
    /// A roll that explains no more than standing still, or much less than the best, is left out.
    fn likely_shifts(&self, picture: Picture<'_>) -> [Option<u32>; FINALISTS] {
        let changed = || self.shown(picture).zip(picture.columns).filter(|(old, new)| old != *new);
        // An odd stride does not fall into step with the columns of a font.
        let stride = changed().count().div_ceil(SAMPLES) | 1;
        let mut samples = [(0, 0); SAMPLES];
        for (sample, (old, &new)) in samples.iter_mut().zip(changed().step_by(stride)) {
            *sample = (old, new);
        }

        let visible = low_bits(self.rows);
        let mut best = [(u32::MAX, 0); FINALISTS];
        for up in 0..self.rows {
            let mut misses = 0;
            for &(old, new) in &samples {
                misses += nonzero_bytes((self.roll(old, up) ^ new) & visible);
            }
            // Among equals the shortest move wins, since it keeps the most rows.
            let mut entry = (sum_bytes(misses) * 64 + up.min(self.rows - up), up);
            for place in &mut best {
                if entry.0 < place.0 {
                    core::mem::swap(&mut entry, place);
                }
            }
        }
        let close_to_the_best = best[0].0 + 64 * SAMPLES as u32 / 2;
        best.map(|(score, up)| {
            (best[0].1 != 0 && up != 0 && score <= close_to_the_best).then_some(up)
        })
    }

    /// What `picture` would cost if the glass had first rolled `up` rows, and lay on whole pages.
    fn cost_after(&self, picture: Picture<'_>, up: u32) -> u32 {
        let visible = low_bits(self.rows);
        let mut rolled = [0; 128];
        for (rolled, shown) in rolled.iter_mut().zip(self.shown(picture)) {
            *rolled = self.roll(shown, up);
        }
        estimate(&Cells::differing(picture, 0, &rolled, visible), self.costs)
    }

    /// Moves a column up, with the rows that leave at the top coming back at the bottom.
    #[inline(always)]
    fn roll(&self, column: u64, up: u32) -> u64 {
        column >> up | column.wrapping_shl(self.rows - up)
    }
}

/// The sum of a word's bytes, if it is under 256.
fn sum_bytes(word: u64) -> u32 {
    (word.wrapping_mul(0x0101_0101_0101_0101) >> 56) as u32
}
