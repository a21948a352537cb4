//! Routes in page mode: two bytes hop along a page, three to another.

use super::{
    Quote,
    cells::{Area, Cells, bridge, count_runs, take_run},
    pointer::{Commands, Pointer, Position},
};
use crate::devices::oled::Costs;

const HOP_ALONG: usize = 2;
const HOP_ACROSS: usize = 3;

/// The columns to write, page by page. The pointer's page may come twice: first the part from the
/// pointer on, then the part before it.
pub struct Rows {
    columns: [u128; 9],
    first_page: u8,
}

impl Rows {
    /// The cheapest way through `stale` from `at`. Unchanged bytes between stale ones are sent
    /// when that is no dearer than a hop.
    pub fn through(stale: &Cells, at: Option<Position>, costs: Costs) -> Self {
        let hop = costs.lead_in(HOP_ALONG);
        let mut rows = Self { columns: [0; 9], first_page: at.map_or(0, |at| at.page) };
        for (page, columns) in stale.pages() {
            rows.columns[usize::from((page + 8 - rows.first_page) % 8) + 1] = bridge(columns, hop);
        }

        // Starting right at the pointer saves a hop, but may split a run or lengthen one.
        if let Some(at) = at {
            let columns = stale.0[usize::from(at.page)];
            let onward = columns & u128::MAX << at.column;
            if onward != 0 && onward.trailing_zeros() <= u32::from(at.column) + hop {
                let onward = bridge(onward | 1 << at.column, hop);
                let before = bridge(columns & !onward, hop);
                let split = price(onward, hop) + price(before, hop) - hop + costs.lead_in(0);
                if split <= price(rows.columns[1], hop) {
                    (rows.columns[0], rows.columns[1]) = (onward, before);
                }
            }
        }
        rows
    }

    fn page(&self, row: usize) -> u8 {
        (self.first_page + row.saturating_sub(1) as u8) % 8
    }

    /// Each run of bytes, in order.
    pub fn runs(&self) -> impl Iterator<Item = Area> {
        let (mut row, mut columns) = (0, self.columns[0]);
        core::iter::from_fn(move || {
            while columns == 0 {
                row += 1;
                columns = *self.columns.get(row)?;
            }
            take_run(self.page(row), &mut columns)
        })
    }

    pub fn quote(&self, mut pointer: Pointer, mut commands: Commands, costs: Costs) -> Quote {
        let hop = costs.lead_in(HOP_ALONG);
        let mut bytes = 0;
        for (row, &columns) in self.columns.iter().enumerate() {
            if columns != 0 {
                // Only the way into a row depends on the pointer; the rest are hops along it.
                pointer.write_run(Area::spanning(self.page(row), columns), 0, &mut commands);
                bytes += costs.lead_in(commands.len()) + price(columns, hop) - hop;
                commands.clear();
            }
        }
        Quote { bytes, pointer }
    }
}

/// About what it costs to write `stale`, wherever the pointer is: quick enough to compare many.
pub fn estimate(stale: &Cells, costs: Costs) -> u32 {
    let (along, across) = (costs.lead_in(HOP_ALONG), costs.lead_in(HOP_ACROSS));
    stale.pages().map(|(_, columns)| price(bridge(columns, along), along) + across - along).sum()
}

/// The bytes of `columns`, and a hop to each run of them.
#[inline(never)]
fn price(columns: u128, hop: u32) -> u32 {
    // Counting bits is slow without vector registers, and one run is the common case.
    let mut rest = columns;
    match take_run(0, &mut rest) {
        None => 0,
        Some(run) if rest == 0 => run.width() + hop,
        Some(_) => columns.count_ones() + count_runs(columns) * hop,
    }
}
