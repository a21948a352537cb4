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
const MOST_AREAS: usize = 16;
/// With this few pieces there is time to try them in other orders and pairs.
const FEW_AREAS: usize = 4;

/// Rectangles to write, in order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cover(Vec<Area, MOST_AREAS, u8>);

impl Cover {
    pub fn single(area: Area) -> Self {
        Self(Vec::from_array([area]))
    }

    /// The cheapest cover that can be found quickly, with its price. `bounds` are those of `stale`.
    pub fn cheapest(stale: &Cells, bounds: Area, from: Tally, terrain: &Terrain) -> (Self, Tally) {
        let priced = |cover: Self| {
            let tally = cover.price(stale, from, terrain);
            (cover, tally)
        };
        let whole = priced(Self::single(bounds));
        let pieces = Self::piece_together(stale, terrain.costs.lead_in(SET_AXIS));
        let Some(mut best) = pieces.filter(|pieces| pieces.0.len() > 1).map(priced) else {
            return whole;
        };

        while best.0.0.len() <= FEW_AREAS {
            let variants = best.0.variants().map(priced);
            match variants.min_by_key(|(_, tally)| tally.bytes) {
                Some(variant) if variant.1.bytes < best.1.bytes => best = variant,
                _ => break,
            }
        }
        if best.1.bytes < whole.1.bytes { best } else { whole }
    }

    /// Covers `stale` from the top down. An area grows over the runs beneath it when the unchanged
    /// bytes that this takes in cost no more than a `hop` to each of those runs. Returns `None` if
    /// that takes too many areas.
    fn piece_together(stale: &Cells, hop: u32) -> Option<Self> {
        let mut areas: Vec<Area, MOST_AREAS, u8> = Vec::new();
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
        let mut ordered: Vec<Area, MOST_AREAS, u8> = Vec::new();
        for area in areas {
            let place = ordered
                .partition_point(|other| (other.top, other.bottom) <= (area.top, area.bottom));
            ordered.insert(place, area).ok()?;
        }
        Some(Self(ordered))
    }

    /// For each two areas: the cover with those exchanged, and with those joined.
    fn variants(&self) -> impl Iterator<Item = Self> {
        let pairs =
            (1..self.0.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        pairs.flat_map(|(first, second)| {
            let (mut exchanged, mut joined) = (self.clone(), self.clone());
            exchanged.0.swap(first, second);
            joined.0[first] = self.0[first].union(joined.0.remove(second));
            [exchanged, joined]
        })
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
        let stroke_in = |window: Window| {
            let (column, page) = last_to_be_reached(area, stale, window, terrain);
            let bytes = window.bytes_through(terrain.first_column + column, page) as u16;
            Stroke { start: Pointer::Windowed(window), bytes }
        };
        let Pointer::Windowed(kept) = from.pointer else { return Some(stroke_in(fitted)) };

        let (keeps_columns, keeps_pages) =
            (kept.columns.covers(left, right), kept.pages.covers(area.top, area.bottom));
        let choices = [
            (keeps_columns && keeps_pages, kept, 0),
            (keeps_columns, Window { columns: kept.columns, ..fitted }, SET_AXIS),
            (keeps_pages, Window { pages: kept.pages, ..fitted }, SET_AXIS),
            (true, fitted, 2 * SET_AXIS),
        ];
        let possible = choices.into_iter().rev().filter(|&(is_possible, ..)| is_possible);
        let priced = possible.map(|(_, window, commands)| {
            (stroke_in(window), terrain.costs.lead_in(from.waiting_commands + commands))
        });
        priced
            .min_by_key(|&(stroke, lead_in)| lead_in + u32::from(stroke.bytes))
            .map(|(stroke, _)| stroke)
    }
}

/// The stale cell of `area` that the pointer comes to last: the last one behind it if there is any,
/// since that takes a lap of the window, and otherwise the last of all.
fn last_to_be_reached(area: Area, stale: &Cells, window: Window, terrain: &Terrain) -> (u8, u8) {
    let (columns, ahead) =
        (area.columns(), Columns::from(window.columns.at.saturating_sub(terrain.first_column)));
    let pages = (area.top..=area.bottom).rev();
    let behind = pages.clone().filter(|&page| page <= window.pages.at).find_map(|page| {
        let on_page = stale.page(page).within(columns);
        Some((if page == window.pages.at { on_page.without(ahead) } else { on_page }.last()?, page))
    });
    let last =
        || pages.clone().find_map(|page| Some((stale.page(page).within(columns).last()?, page)));
    behind.or_else(last).unwrap_or((area.right, area.bottom))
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
