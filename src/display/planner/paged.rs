//! Routes in page mode: two command bytes hop along a page, and three to another.

use super::{
    cells::{Area, Cells, Columns},
    pointer::{HOP_ACROSS, HOP_ALONG, Pointer, Stroke, Tally, Terrain},
};
use crate::devices::oled::Costs;

/// The columns to write, page by page, starting with the pointer's.
pub struct Route {
    /// The part of the pointer's page from the pointer on, if starting right there pays.
    head: Columns,
    first_page: u8,
    rest: Cells,
}

impl Route {
    /// The cheapest way through `stale`. Unchanged bytes between stale ones are sent when that is
    /// no dearer than a hop.
    pub fn through(stale: &Cells, from: Pointer, terrain: &Terrain) -> Self {
        let hop = terrain.costs.lead_in(HOP_ALONG);
        let mut route = Self { head: Columns::default(), first_page: 0, rest: stale.clone() };
        for columns in route.rest.0.iter_mut().filter(|columns| !columns.is_empty()) {
            *columns = columns.bridged(hop);
        }
        let Pointer::Paged { column, page } = from else { return route };
        route.first_page = page;

        // Starting right at the pointer saves a hop, but may split a run or lengthen one.
        let column = column - terrain.first_column;
        let onward = stale.page(page).within(Columns::from(column));
        if onward.first().is_some_and(|next| u32::from(next - column) <= hop) {
            let head = Columns(onward.0 | Columns::between(column, column).0).bridged(hop);
            let behind = stale.page(page).without(head).bridged(hop);
            let split = price(head, hop) + price(behind, hop) - hop + terrain.costs.lead_in(0);
            if split <= price(route.rest.page(page), hop) {
                (route.head, route.rest.0[usize::from(page)]) = (head, behind);
            }
        }
        route
    }

    /// Adds the whole route to `tally`.
    pub fn price(&self, mut tally: Tally, terrain: &Terrain) -> Tally {
        let hop = terrain.costs.lead_in(HOP_ALONG);
        let mut add = |page: u8, columns: Columns| {
            // Only the way into a page depends on the pointer. The rest are hops along it.
            if let Some(span) = columns.span(page) {
                tally = tally.after(stroke(span, terrain), terrain);
                tally.bytes = tally.bytes - span.width() + price(columns, hop) - hop;
            }
        };
        add(self.first_page, self.head);
        for page in self.pages().filter(|&page| !self.rest.page(page).is_empty()) {
            add(page, self.rest.page(page));
        }
        tally
    }

    /// Hands out the strokes in order. The route cannot be priced after that.
    pub fn take_stroke(&mut self, terrain: &Terrain) -> Option<Stroke> {
        if self.head.is_empty() {
            self.first_page = self.pages().find(|&page| !self.rest.page(page).is_empty())?;
            self.head = core::mem::take(&mut self.rest.0[usize::from(self.first_page)]);
        }
        self.head.take_run(self.first_page).map(|run| stroke(run, terrain))
    }

    fn pages(&self) -> impl Iterator<Item = u8> + use<> {
        (self.first_page..self.first_page + 8).map(|page| page % 8)
    }
}

fn stroke(run: Area, terrain: &Terrain) -> Stroke {
    let start = Pointer::Paged { column: terrain.first_column + run.left, page: run.top };
    Stroke { start, bytes: run.width() as u16 }
}

/// About what it costs to write `stale`, wherever the pointer is: quick enough to compare many.
pub fn estimate(stale: &Cells, costs: Costs) -> u32 {
    let (along, across) = (costs.lead_in(HOP_ALONG), costs.lead_in(HOP_ACROSS));
    stale.pages().map(|(_, columns)| price(columns.bridged(along), along) + across - along).sum()
}

/// The bytes of `columns`, and a hop to each run of them.
fn price(columns: Columns, hop: u32) -> u32 {
    // Counting bits is slow without vector registers, and one run is the common case.
    let mut rest = columns;
    match rest.take_run(0) {
        None => 0,
        Some(run) if rest.is_empty() => run.width() + hop,
        Some(_) => columns.count() + columns.count_runs() * hop,
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::{
        super::{cells::tests::cells, pointer::tests::*},
        *,
    };

    /// Each stroke's page, column and bytes, and the price of all.
    fn walk(stale: &[&str], from: Pointer) -> (Vec<(u8, u8, u16)>, u32) {
        let mut route = Route::through(&cells(stale), from, &SPI);
        let price = route.price(starting_at(from), &SPI).bytes;
        let plain = |stroke: Stroke| match stroke.start {
            Pointer::Paged { column, page } => (page, column, stroke.bytes),
            other => panic!("{other:?}"),
        };
        (core::iter::from_fn(|| route.take_stroke(&SPI)).map(plain).collect(), price)
    }

    #[test]
    fn it_writes_through_small_gaps_and_hops_over_large_ones() {
        let (strokes, price) = walk(&["#..#...#", "", ".#"], Pointer::Adrift);
        assert_eq!(
            (&strokes[..], price),
            (&[(0, 0, 4), (0, 7, 1), (2, 1, 1)][..], 3 + 4 + 2 + 1 + 3 + 1)
        );
    }

    #[test]
    fn it_starts_at_the_pointer_when_that_saves_a_hop() {
        let (strokes, price) = walk(&["#", "#......#"], Pointer::Paged { column: 6, page: 1 });
        assert_eq!(
            (&strokes[..], price),
            (&[(1, 6, 2), (1, 0, 1), (0, 0, 1)][..], 2 + 2 + 1 + 3 + 1)
        );
    }
}
