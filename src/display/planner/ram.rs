//! The planner's copy of the controller's RAM.

use super::{
    cells::{Cells, Columns},
    pointer::{Axis, Pointer, Stroke, Terrain, Window},
};
use crate::display::bits::low_bits;

/// The longest stroke: all of the widest RAM.
pub const MOST_DATA_BYTES: usize = 132 * 8;

/// A picture is its columns on the glass, with bit 0 on top.
pub type Picture<'a> = &'a [u64];

pub struct Ram {
    /// The columns under the glass, with bit 0 in RAM row 0.
    columns: [u64; 128],
    /// A bit for each page that could hold anything.
    unknown_pages: u8,
    /// The glass's height.
    pub rows: u32,
    /// The start line: the RAM row at the top of the glass.
    pub line: u8,
}

impl Ram {
    pub const fn new(rows: u32) -> Self {
        Self { columns: [0; 128], unknown_pages: u8::MAX, rows, line: 0 }
    }

    pub fn forget(&mut self) {
        self.unknown_pages = u8::MAX;
    }

    /// Keeps the picture, as if it had been written from start line 0.
    pub fn rewind(&mut self) {
        let rows = core::mem::take(&mut self.line).into();
        self.columns.iter_mut().for_each(|column| *column = column.rotate_right(rows));
    }

    /// Column `x` of the glass.
    pub fn shown(&self, x: usize) -> u64 {
        self.columns[x % 128].rotate_right(self.line.into()) & low_bits(self.rows)
    }

    /// The cells that must be written to show `picture` from start line `line`.
    pub fn stale(&self, picture: Picture<'_>, line: u8) -> Cells {
        let (visible, held) = (self.visible_rows(line), &self.columns[..picture.len()]);
        let mut stale = Cells::marked(picture.len(), |x| {
            (picture[x].rotate_left(line.into()) ^ held[x]) & visible
        });
        let unknown = self.unknown_pages & pages_of(visible);
        for page in (0..8).filter(|page| unknown >> page & 1 == 1) {
            stale.0[page] = Columns::between(0, picture.len() as u8 - 1);
        }
        stale
    }

    /// Moves to a start line, at which every stale cell is about to be written.
    pub fn move_to(&mut self, line: u8) {
        self.line = line;
        self.unknown_pages &= !pages_of(self.visible_rows(line));
    }

    /// Fills `data` with a stroke's bytes, and notes them in the copy. Rows off the glass are
    /// written dark, which is the best guess at what will scroll in. So are columns beside it.
    pub fn gather(
        &mut self,
        picture: Picture<'_>,
        stroke: Stroke,
        terrain: &Terrain,
        mut data: &mut [u8],
    ) {
        let Window { mut columns, mut pages } = match stroke.start {
            Pointer::Windowed(window) => window,
            Pointer::Paged { column, page } => Window {
                columns: Axis::new(column, terrain.last_column),
                pages: Axis::new(page, page),
            },
            Pointer::Unknown | Pointer::Adrift => return,
        };
        while !data.is_empty() {
            let row;
            (row, data) =
                data.split_at_mut(data.len().min(usize::from(columns.last - columns.at) + 1));
            row.fill(0);
            let beside = usize::from(terrain.first_column.saturating_sub(columns.at));
            let x = usize::from(columns.at.saturating_sub(terrain.first_column));
            let on_glass = picture.iter().zip(&mut self.columns).skip(x);
            let (line, shift) = (u32::from(self.line), 8 * u32::from(pages.at));
            for (byte, (new, held)) in row.iter_mut().skip(beside).zip(on_glass) {
                let new = new.rotate_left(line);
                *byte = (new >> shift) as u8;
                *held ^= (*held ^ new) & 0xFF << shift;
            }
            columns.at = columns.first;
            pages.at = if pages.at == pages.last { pages.first } else { pages.at + 1 };
        }
    }

    /// The RAM rows on the glass from start line `line`.
    fn visible_rows(&self, line: u8) -> u64 {
        low_bits(self.rows).rotate_left(line.into())
    }
}

/// A bit for each page that holds any of `rows`.
fn pages_of(rows: u64) -> u8 {
    rows.to_be_bytes().iter().fold(0, |pages, &rows| pages << 1 | u8::from(rows != 0))
}
