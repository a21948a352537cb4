//! Moves the picture on the glass against burn-in. It goes only into the picture's own dark margins, so no
//! lit pixel is lost.

use core::time::Duration;

use embedded_graphics_core::prelude::Point;

use crate::{
    display::Display,
    kernel::deadline::{Deadline, seconds_or_never},
};

/// Up and down cost a few bytes, since the planner moves the start line. So most steps go those ways.
const ROUND: [(i32, i32); 12] = [
    (0, 0),
    (0, 1),
    (1, 1),
    (1, 0),
    (1, -1),
    (0, -1),
    (-1, -1),
    (-1, 0),
    (-1, 1),
    (0, 1),
    (0, 0),
    (0, -1),
];

#[derive(Default)]
pub struct Shift {
    every: Option<Duration>,
    pub next_move: Deadline,
    place: usize,
    offset: Point,
}

impl Shift {
    /// One that is back at the start. 0 is never.
    pub fn every(seconds: u32, now: Duration) -> Self {
        let every = seconds_or_never(seconds);
        Self { every, next_move: Deadline::maybe_after(now, every), ..Self::default() }
    }

    pub fn is_off_centre(&self) -> bool {
        self.offset != Point::zero()
    }

    /// Goes on to the next place that the picture has room for, if that is due. Returns whether it has.
    pub fn advance(&mut self, display: &Display<()>, now: Duration) -> bool {
        if !self.next_move.is_due(now) {
            return false;
        }
        self.next_move = Deadline::maybe_after(now, self.every);
        // A new picture would end a scroll, which moves every pixel anyway.
        if display.scrolling().is_some() || !display.is_powered() {
            return false;
        }
        let places = (1..ROUND.len()).map(|steps| (self.place + steps) % ROUND.len());
        let mut moves = places.map(|place| (place, display.room_for(ROUND[place].into())));
        let next = moves.find(|&(_, offset)| offset != self.offset);
        next.map(|next| (self.place, self.offset) = next).is_some()
    }

    /// A picture that needs the margin pushes it back until the next move, so that it does not jitter.
    pub fn offset_for(&mut self, display: &Display<()>) -> Point {
        if self.is_off_centre() {
            self.offset = display.room_for(self.offset);
        }
        self.offset
    }
}
