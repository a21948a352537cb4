//! Routes in horizontal mode: three bytes set a window's columns, three its pages, and data then
//! wraps inside it for nothing.

use core::ops::Range;

use heapless::Vec;

use super::{
    Quote,
    cells::{Area, Cells, bridge, take_run},
    pointer::{Commands, Pointer},
};
use crate::devices::oled::Costs;

const ONE_AXIS: usize = 3;
/// A picture in more pieces than this is better served by page mode or by one window.
const MOST_AREAS: usize = 16;

/// Rectangles to write, in order.
#[derive(Default)]
pub struct Areas(Vec<Area, MOST_AREAS>);

impl Areas {
    pub fn single(area: Area) -> Self {
        let mut areas = Self::default();
        areas.0.extend([area]);
        areas
    }

    /// Becomes the cheapest of: the window already set, a new one round `bounds`, and a cover of several.
    /// No area leaves the columns `span`.
    pub fn cover(
        &mut self,
        stale: &Cells,
        bounds: Area,
        pointer: Pointer,
        span: Range<usize>,
        costs: Costs,
    ) {
        let price = |areas: &[Area]| quote(areas, pointer, Commands::default(), costs).bytes;

        let mut best = (bounds, price(&[bounds]));
        if let Pointer::Windowed(window, _) = pointer {
            let whole = bounds.union(window);
            let same_columns = Area { left: whole.left, right: whole.right, ..bounds };
            let same_pages = Area { top: whole.top, bottom: whole.bottom, ..bounds };
            for area in [same_columns, same_pages, whole] {
                let inside = span.contains(&area.left.into()) && span.contains(&area.right.into());
                if inside && area != bounds && area.bytes() <= best.1 {
                    let bytes = price(&[area]);
                    if bytes <= best.1 {
                        best = (area, bytes);
                    }
                }
            }
        }
        let is_covered = piece_together(&mut self.0, stale, costs.lead_in(ONE_AXIS)).is_some();
        if !(is_covered && self.0.len() > 1 && price(&self.0) < best.1) {
            self.0.clear();
            self.0.extend([best.0]);
        }
    }

    pub fn with_next(&self) -> impl Iterator<Item = (Area, Option<Area>)> {
        with_next(&self.0)
    }

    pub fn quote(&self, pointer: Pointer, commands: Commands, costs: Costs) -> Quote {
        quote(&self.0, pointer, commands, costs)
    }
}

fn with_next(areas: &[Area]) -> impl Iterator<Item = (Area, Option<Area>)> {
    areas.iter().enumerate().map(|(index, &area)| (area, areas.get(index + 1).copied()))
}

fn quote(areas: &[Area], mut pointer: Pointer, mut commands: Commands, costs: Costs) -> Quote {
    let mut bytes = 0;
    for (area, next) in with_next(areas) {
        pointer.write_area(area, next, &mut commands);
        bytes += costs.lead_in(commands.len()) + area.bytes();
        commands.clear();
    }
    Quote { bytes, pointer }
}

/// Covers `stale` from the top down. An area grows over the runs beneath it when the unchanged
/// bytes that this takes in cost no more than a `hop` to each of those runs. Returns `None` if
/// that takes too many areas.
fn piece_together(areas: &mut Vec<Area, MOST_AREAS>, stale: &Cells, hop: u32) -> Option<()> {
    for (page, columns) in stale.pages() {
        let mut uncovered = bridge(columns, hop);
        for area in areas.iter_mut().filter(|area| area.bottom + 1 == page) {
            let mut rest = beneath(*area, uncovered);
            let (mut grown, mut apart) = (*area, area.bytes());
            while let Some(run) = take_run(page, &mut rest) {
                if run.left > area.right {
                    break;
                }
                (grown, apart) = (grown.union(run), apart + hop + run.bytes());
            }
            if grown != *area && grown.bytes() <= apart {
                *area = grown;
                uncovered &= !grown.columns();
            }
        }
        while let Some(run) = take_run(page, &mut uncovered) {
            areas.push(run).ok()?;
        }
    }

    // Areas on the same pages share a page window if they follow one another. The list is nearly
    // in order already, and an insertion sort is a tenth of the code of the library's.
    for unsorted in 1..areas.len() {
        let pages = |area: Area| (area.top, area.bottom);
        let mut index = unsorted;
        while index > 0 && pages(areas[index - 1]) > pages(areas[index]) {
            areas.swap(index - 1, index);
            index -= 1;
        }
    }
    Some(())
}

/// `columns` without the runs that end left of `area`.
fn beneath(area: Area, columns: u128) -> u128 {
    let gaps_up_to_the_edge = !columns & u128::MAX >> (127 - area.left);
    columns & !u128::MAX.checked_shr(gaps_up_to_the_edge.leading_zeros()).unwrap_or(0)
}
