//! Packs bytes as steps. Each keeps or copies some bytes that the board has, and then brings new ones.

use std::ops::Range;

const COPIES: u8 = 1 << 7;
const MOST_OLD: usize = 0b1111;
const MOST_NEW: usize = 0b111;
/// So that any step fits on a line.
const LONGEST_RUN_OF_NEW: usize = 512;
/// So that the board is soon done with any step.
const LONGEST_RUN_OF_OLD: usize = 1 << 16;
const SHORTEST_COPY: usize = 3;
/// The search for a copy looks this far back, at this many places, and is content with this length.
const REACH: usize = 1 << 16;
const MOST_TRIES: usize = 32;
const LONG_ENOUGH: usize = 256;

/// Bytes that need not be sent. At a distance of 0 they are in place already.
#[derive(Clone, Copy, Default)]
struct Old {
    count: usize,
    distance: usize,
}

impl Old {
    /// In half bytes. Keeping wins a tie, since it also ends a run of new bytes for less.
    fn gain(self) -> isize {
        let rest = self.count.checked_sub(MOST_OLD).map_or(0, length_of);
        let cost =
            2 + 2 * rest + if self.distance == 0 { 0 } else { 2 * length_of(self.distance) + 1 };
        (2 * self.count + 1) as isize - cost as isize
    }
}

pub struct Step {
    old: Old,
    new: Range<usize>,
}

impl Step {
    /// The place of the first byte that it makes.
    pub fn start(&self) -> usize {
        self.new.start - self.old.count
    }

    pub fn write(&self, wanted: &[u8], out: &mut Vec<u8>) {
        let Old { count, distance } = self.old;
        let new = &wanted[self.new.clone()];
        let kind = if distance == 0 { 0 } else { COPIES };
        out.push(kind | (count.min(MOST_OLD) << 3 | new.len().min(MOST_NEW)) as u8);
        let numbers = [
            count.checked_sub(MOST_OLD),
            (distance > 0).then_some(distance),
            new.len().checked_sub(MOST_NEW),
        ];
        for mut number in numbers.into_iter().flatten() {
            while number >= 0x80 {
                out.push(number as u8 | 0x80);
                number >>= 7;
            }
            out.push(number as u8);
        }
        out.extend(new);
    }
}

/// The bytes that a number takes.
fn length_of(number: usize) -> usize {
    number.max(1).ilog2() as usize / 7 + 1
}

/// The steps that make `wanted` of `present`, which is empty if nothing is known.
pub fn plan(wanted: &[u8], present: &[u8]) -> Vec<Step> {
    let mut search = Search::new(wanted, present);
    let (mut steps, mut at) = (Vec::<Step>::new(), 0);
    while at < wanted.len() {
        let old = search.best(at);
        if old.distance == 0 && at + old.count == wanted.len() {
            break;
        }
        // One new byte is worth it if something much better starts after it.
        if old.gain() > 0
            && (old.count >= LONG_ENOUGH || search.best(at + 1).gain() <= old.gain() + 1)
        {
            at += old.count;
            steps.push(Step { old, new: at..at });
            continue;
        }
        match steps.last_mut().filter(|step| step.new.len() < LONGEST_RUN_OF_NEW) {
            Some(step) => step.new.end += 1,
            None => steps.push(Step { old: Old::default(), new: at..at + 1 }),
        }
        at += 1;
    }
    steps
}

/// Finds earlier places that start with the same three bytes, through chains of equal hashes.
struct Search<'a> {
    wanted: &'a [u8],
    present: &'a [u8],
    latest: Vec<Option<u32>>,
    /// For each place so far, the one before it in its chain.
    earlier: Vec<Option<u32>>,
}

impl<'a> Search<'a> {
    fn new(wanted: &'a [u8], present: &'a [u8]) -> Self {
        Self {
            wanted,
            present,
            latest: vec![None; wanted.len().clamp(1, REACH)],
            earlier: Vec::new(),
        }
    }

    fn best(&mut self, at: usize) -> Old {
        while self.earlier.len() <= at {
            let place = self.earlier.len();
            let start = self.wanted[place..].iter().take(SHORTEST_COPY);
            let hash =
                start.fold(0, |hash, &byte| hash * 1021 + usize::from(byte)) % self.latest.len();
            self.earlier.push(self.latest[hash].replace(place as u32));
        }
        let ahead = || self.wanted[at..].iter().take(LONGEST_RUN_OF_OLD);
        let shared = |other: &[u8]| other.iter().zip(ahead()).take_while(|(a, b)| a == b).count();
        let mut best =
            Old { count: shared(self.present.get(at..).unwrap_or_default()), distance: 0 };
        let places = std::iter::successors(self.earlier[at], |&place| self.earlier[place as usize]);
        for place in places.map(|place| place as usize).take(MOST_TRIES) {
            if at - place > REACH || best.count >= LONG_ENOUGH {
                break;
            }
            let copy = Old { count: shared(&self.wanted[place..]), distance: at - place };
            best = if copy.gain() > best.gain() { copy } else { best };
        }
        best
    }
}
