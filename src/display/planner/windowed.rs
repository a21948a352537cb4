//! Routes in horizontal mode: three command bytes set a window's columns, three its pages, and data
//! then wraps inside it for nothing.
//!
//! The stale cells are covered with rectangles, and each rectangle gets one stroke.

use heapless::Vec;

use super::{
    cells::{Area, Cells, Columns},
    pointer::{Axis, Pointer, SET_AXIS, Stroke, Tally, Terrain, Window},
};

/// A picture in more pieces than this is better served by page mode or by one window.
const MOST_AREAS: usize = 8;
/// With this few pieces there is time to try them in other orders and pairs.
const FEW_AREAS: usize = 4;

/// Rectangles to write, in order.
#[derive(Clone)]
pub struct Cover(Vec<Area, MOST_AREAS>);

impl Cover {
    pub fn single(area: Area) -> Self {
        Self(Vec::from_array([area]))
    }

    /// The cheapest cover that can be found quickly, with its price. `bounds` are those of `stale`.
    pub fn cheapest(stale: &Cells, bounds: Area, from: Tally, terrain: &Terrain) -> (Self, Tally) {
        let whole = Self::single(bounds);
        let as_a_whole = whole.price(stale, from, terrain);
        match Self::piece_together(stale, terrain.costs.lead_in(SET_AXIS)) {
            Some(mut pieces) if pieces.0.len() > 1 => {
                let in_pieces = pieces.improve(stale, from, terrain);
                if in_pieces.bytes < as_a_whole.bytes {
                    (pieces, in_pieces)
                } else {
                    (whole, as_a_whole)
                }
            }
            _ => (whole, as_a_whole),
        }
    }

    /// Covers `stale` from the top down. An area grows over the runs beneath it when the unchanged
    /// bytes that this takes in cost no more than a `hop` to each of those runs. Returns `None` if
    /// that takes too many areas.
    fn piece_together(stale: &Cells, hop: u32) -> Option<Self> {
        let mut areas: Vec<Area, MOST_AREAS> = Vec::new();
        for (page, columns) in stale.pages() {
            let mut uncovered = columns.bridged(hop);
            for area in areas.iter_mut().filter(|area| area.bottom + 1 == page) {
                let (mut grown, mut apart) = (*area, area.bytes());
                let mut beneath = runs_touching(area.columns(), uncovered);
                while let Some(run) = beneath.take_run(page) {
                    (grown, apart) = (grown.union(run), apart + hop + run.bytes());
                }
                if grown != *area && grown.bytes() <= apart {
                    *area = grown;
                    uncovered = uncovered.without(grown.columns());
                }
            }
            while let Some(run) = uncovered.take_run(page) {
                areas.push(run).ok()?;
            }
        }

        // Areas on the same pages share a page window if they follow one another.
        let mut ordered = Vec::new();
        while let Some(first) = (0..areas.len())
            .min_by_key(|&index| (areas[index].top, areas[index].bottom, areas[index].left))
        {
            ordered.push(areas.swap_remove(first)).ok()?;
        }
        Some(Self(ordered))
    }

    /// Tries each area joined to the one before it, and then in that one's place. Returns the price.
    fn improve(&mut self, stale: &Cells, from: Tally, terrain: &Terrain) -> Tally {
        let mut least = self.price(stale, from, terrain);
        if self.0.len() > FEW_AREAS {
            return least;
        }
        for second in (1..self.0.len()).rev() {
            for joins in [true, false] {
                let mut variant = self.clone();
                let (earlier, later) = (self.0[second - 1], self.0[second]);
                if joins {
                    variant.0 = self
                        .0
                        .iter()
                        .enumerate()
                        .filter(|&(index, _)| index != second)
                        .map(|(_, &area)| area)
                        .collect();
                    variant.0[second - 1] = earlier.union(later);
                } else {
                    variant.0.swap(second - 1, second);
                }
                let tally = variant.price(stale, from, terrain);
                if tally.bytes < least.bytes {
                    (*self, least) = (variant, tally);
                    break;
                }
            }
        }
        least
    }

    /// Adds the whole cover to `tally`.
    pub fn price(&self, stale: &Cells, mut tally: Tally, terrain: &Terrain) -> Tally {
        for index in 0..self.0.len() {
            let Some(stroke) = self.stroke(index, stale, tally, terrain) else { break };
            tally = tally.after(stroke, terrain);
        }
        tally
    }

    /// The cheapest stroke that writes the stale cells of area `index`. Each axis of the window is
    /// either set for it, or kept as it is.
    pub fn stroke(
        &self,
        index: usize,
        stale: &Cells,
        from: Tally,
        terrain: &Terrain,
    ) -> Option<Stroke> {
        let (area, next) = (*self.0.get(index)?, self.0.get(index + 1));
        let (left, right) = (terrain.first_column + area.left, terrain.first_column + area.right);

        // Far edges that the area leaves free are set so that the pointer stops on the next one's
        // page. After the last area they fit exactly, so the same area in the next frame is free.
        let (one_page, next_is_beside) =
            (area.top == area.bottom, next.is_some_and(|next| next.top == area.top));
        let wraps_to_the_top = next.is_none() || next_is_beside && !one_page;
        let fitted = Window {
            columns: Axis::new(
                left,
                if one_page && next_is_beside { terrain.last_column } else { right },
            ),
            pages: Axis::new(
                area.top,
                if wraps_to_the_top { area.bottom } else { Axis::ALL_PAGES.last },
            ),
        };
        let on_glass = |window: Window| {
            (window.columns.at.saturating_sub(terrain.first_column), window.pages.at)
        };
        let last =
            last_cell(area, stale, (u8::MAX, area.bottom)).unwrap_or((area.right, area.bottom));
        let stroke_in = |window: Window| {
            // A cell behind the pointer takes a lap of the window, so it is reached last of all.
            let (column, page) = last_cell(area, stale, on_glass(window)).unwrap_or(last);
            let bytes = window.bytes_through(terrain.first_column + column, page) as u16;
            Stroke { start: Pointer::Windowed(window), bytes }
        };
        let mut best = stroke_in(fitted);
        let Pointer::Windowed(kept) = from.pointer else { return Some(best) };

        let lead_in = |axes: usize| terrain.costs.lead_in(from.waiting_commands + axes * SET_AXIS);
        let mut least = lead_in(2) + u32::from(best.bytes);
        let mut consider = |window: Window, axes_to_set: usize| {
            if window.columns.covers(left, right) && window.pages.covers(area.top, area.bottom) {
                let stroke = stroke_in(window);
                let bytes = lead_in(axes_to_set) + u32::from(stroke.bytes);
                if bytes < least {
                    (best, least) = (stroke, bytes);
                }
            }
        };
        consider(Window { pages: kept.pages, ..fitted }, 1);
        consider(Window { columns: kept.columns, ..fitted }, 1);
        consider(kept, 0);
        Some(best)
    }
}

/// The column and page of the last stale cell of `area` that comes before this place.
fn last_cell(area: Area, stale: &Cells, (column, page): (u8, u8)) -> Option<(u8, u8)> {
    let mut below = page.min(area.bottom) + 1;
    while below > area.top {
        below -= 1;
        let end = if below == page { column.min(area.right + 1) } else { area.right + 1 };
        if end > area.left
            && let Some(last) = stale.page(below).last_before(end)
            && last >= area.left
        {
            return Some((last, below));
        }
    }
    None
}

/// The runs of `columns` that overlap `span`, which is one run itself.
fn runs_touching(span: Columns, columns: Columns) -> Columns {
    let joined = Columns(!(span.0 | columns.0));
    let from_span = Columns::from(span.first().unwrap_or(0));
    let (gaps_before, gaps_after) = (joined.without(from_span), joined.within(from_span));
    let (first, end) =
        (gaps_before.last().map_or(0, |gap| gap + 1), gaps_after.first().unwrap_or(128));
    columns.within(Columns::from(first)).without(Columns::from(end))
}

#[cfg(test)]
mod tests {
    use super::{
        super::{cells::tests::cells, pointer::tests::*},
        *,
    };

    fn price(stale: &[&str], from: Pointer) -> u32 {
        let stale = cells(stale);
        Cover::cheapest(&stale, stale.bounds().unwrap(), starting_at(from), &SPI).1.bytes
    }

    #[test]
    fn an_area_grows_down_while_that_is_cheaper_than_a_hop() {
        let stale = cells(&["###.......##", ".###.......#", "", "#"]);
        let area = |left, right, top, bottom| Area { left, right, top, bottom };
        let wanted = [area(0, 3, 0, 1), area(10, 11, 0, 1), area(0, 0, 3, 3)];
        assert_eq!(Cover::piece_together(&stale, 3).unwrap().0, wanted);
    }

    #[test]
    fn a_stroke_stops_at_the_last_stale_cell() {
        assert_eq!(price(&[".###", ".#"], window((50, 60), (5, 5))), 6 + 4);
    }

    /// The frame in docs/inside/planner.md.
    #[test]
    fn the_worked_example_takes_seven_bytes() {
        assert_eq!(price(&[".###", ".#"], window((0, 127), (0, 7))), 3 + 4);
    }

    #[test]
    fn an_axis_is_kept_when_writing_through_is_cheaper_than_setting_it() {
        let whole = window((0, 127), (0, 7));
        assert_eq!(price(&["..#"], whole), 3);
        assert_eq!(price(&["", "", ".#"], whole), 3 + 2);
        assert_eq!(price(&["........#"], whole), 3 + 1);
    }

    #[test]
    fn a_cell_behind_the_pointer_is_reached_round_the_window() {
        assert_eq!(price(&["#.#"], window((0, 2), (0, 0)).after(2, &SPI)), 2);
    }
}
