//! The planner's copy of the controller's RAM.

use super::{
    cells::{Cells, Columns, nonzero_bytes},
    pointer::{Pointer, Stroke, Terrain, Window},
};
use crate::display::bits::low_bits;

/// Room for the longest stroke: all of the widest RAM.
pub type Data = heapless::Vec<u8, { 132 * 8 }>;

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

    /// `pages` has a bit for each.
    pub fn forget(&mut self, pages: u8) {
        self.unknown_pages |= pages;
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
        let visible = self.visible_rows(line);
        let mut stale = Cells::marked(picture.len(), |x| {
            (picture[x].rotate_left(line.into()) ^ self.columns[x % 128]) & visible
        });
        let unknown = self.unknown_pages & pages_of(visible);
        if unknown != 0 {
            let whole_page = Columns::between(0, picture.len() as u8 - 1);
            (0..8)
                .filter(|page| unknown >> page & 1 == 1)
                .for_each(|page| stale.0[page] = whole_page);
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
    #[inline]
    pub fn gather(
        &mut self,
        picture: Picture<'_>,
        stroke: Stroke,
        terrain: &Terrain,
        mut data: &mut [u8],
    ) {
        let Window { mut columns, mut pages } = match stroke.start {
            Pointer::Windowed(window) => window,
            Pointer::Paged { column, page } => {
                return self.gather_row(picture, column - terrain.first_column, page, data);
            }
            Pointer::Unknown | Pointer::Adrift => return,
        };
        data.fill(0);
        while !data.is_empty() {
            let row;
            (row, data) =
                data.split_at_mut(data.len().min(usize::from(columns.last - columns.at) + 1));
            let beside = usize::from(terrain.first_column.saturating_sub(columns.at));
            let x = columns.at.saturating_sub(terrain.first_column);
            self.gather_row(picture, x, pages.at, row.get_mut(beside..).unwrap_or_default());
            columns.at = columns.first;
            pages.at = if pages.at == pages.last { pages.first } else { pages.at + 1 };
        }
    }

    /// The bytes of one page, from column `x` of the glass as far as `row` or the glass goes.
    #[inline]
    fn gather_row(&mut self, picture: Picture<'_>, x: u8, page: u8, row: &mut [u8]) {
        let (line, shift) = (u32::from(self.line), 8 * u32::from(page));
        for (byte, x) in row.iter_mut().zip(usize::from(x)..picture.len()) {
            let (new, held) = (picture[x].rotate_left(line), &mut self.columns[x % 128]);
            *byte = (new >> shift) as u8;
            *held ^= (*held ^ new) & 0xFF << shift;
        }
    }

    /// The RAM rows on the glass from start line `line`.
    fn visible_rows(&self, line: u8) -> u64 {
        low_bits(self.rows).rotate_left(line.into())
    }
}

/// A bit for each page that holds any of `rows`.
fn pages_of(rows: u64) -> u8 {
    // The product gathers the lowest bit of every byte in its top byte.
    (nonzero_bytes(rows).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}
