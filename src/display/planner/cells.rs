//! Sets of bytes on the glass. A cell is one byte: a column of one page.

/// A rectangle of cells, with both ends included. Column 0 is the glass's left edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))] // Moved as one word, on targets that forbid unaligned access too.
pub struct Area {
    pub left: u8,
    pub right: u8,
    pub top: u8,
    pub bottom: u8,
}

impl Area {
    pub fn width(self) -> u32 {
        u32::from(self.right - self.left) + 1
    }

    pub fn bytes(self) -> u32 {
        self.width() * (u32::from(self.bottom - self.top) + 1)
    }

    pub fn columns(self) -> Columns {
        Columns::between(self.left, self.right)
    }

    /// The smallest rectangle round both.
    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            right: self.right.max(other.right),
            top: self.top.min(other.top),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// A set of columns: a bit for each, with bit 0 at the left.
///
/// On a 32-bit core each operation on 128 bits is long, so there the common ones stay out of line.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Columns(pub u128);

impl Columns {
    pub fn between(first: u8, last: u8) -> Self {
        Self(Self::from(first).0 & !Self::from(last + 1).0)
    }

    /// `first` and all to the right of it.
    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub fn from(first: u8) -> Self {
        Self(u128::MAX.unbounded_shl(first.into()))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn within(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }

    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub fn first(self) -> Option<u8> {
        (!self.is_empty()).then(|| self.0.trailing_zeros() as u8)
    }

    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub fn last(self) -> Option<u8> {
        self.0.checked_ilog2().map(|last| last as u8)
    }

    /// The last column left of `end`, which is 1 to 128.
    pub fn last_before(self, end: u8) -> Option<u8> {
        Self(self.0 << (128 - end)).last().map(|last| last + end - 128)
    }

    #[cfg_attr(target_pointer_width = "32", inline(never))]
    pub fn count(self) -> u32 {
        self.0.count_ones()
    }

    /// The number of unbroken runs.
    pub fn count_runs(self) -> u32 {
        self.without(Self(self.0 << 1)).count()
    }

    /// With each gap of at most `gap` columns between two members filled.
    pub fn bridged(self, gap: u32) -> Self {
        let Some(last) = self.last() else { return self };
        // Grow each run rightward by `gap`, then shrink what resulted from the right by as much.
        let grown = (0..gap).fold(self.0, |grown, _| grown | grown << 1);
        let outside = (0..gap).fold(!grown, |outside, _| outside | outside >> 1);
        Self(!outside).without(Self::from(last + 1))
    }

    /// From the first column to the last, as an area of `page`.
    pub fn span(self, page: u8) -> Option<Area> {
        Some(Area { left: self.first()?, right: self.last()?, top: page, bottom: page })
    }

    /// Removes the leftmost unbroken run, and returns it as an area of `page`.
    pub fn take_run(&mut self, page: u8) -> Option<Area> {
        let left = self.first()?;
        // Adding the lowest set bit carries through its run, and sets the bit after it.
        let carried = self.0.wrapping_add(self.0 & self.0.wrapping_neg());
        self.0 &= carried;
        Some(Area {
            left,
            right: Self(carried).first().unwrap_or(128) - 1,
            top: page,
            bottom: page,
        })
    }
}

/// A set of cells: the columns of each page.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Cells(pub [Columns; 8]);

impl Cells {
    /// The cells in which `difference(column)` has a bit set, for `width` columns. That is a multiple
    /// of eight.
    pub fn marked(width: usize, difference: impl Fn(usize) -> u64) -> Self {
        let mut pages = [[0u8; 16]; 8];
        for group in 0..(width / 8).min(16) {
            // Byte `page` of this gets a bit for each of eight columns.
            let mut marks = 0;
            for column in 0..8 {
                let difference = difference(8 * group + column);
                if difference != 0 {
                    marks |= nonzero_bytes(difference) << column;
                }
            }
            if marks != 0 {
                for (index, page) in pages.iter_mut().enumerate() {
                    page[group] = (marks >> (8 * index)) as u8;
                }
            }
        }
        let mut cells = Self::default();
        for (columns, page) in cells.0.iter_mut().zip(&pages) {
            columns.0 = u128::from_le_bytes(*page);
        }
        cells
    }

    pub fn page(&self, page: u8) -> Columns {
        self.0[usize::from(page)]
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|columns| columns.is_empty())
    }

    /// The pages that are not empty, with their columns.
    pub fn pages(&self) -> impl Iterator<Item = (u8, Columns)> {
        (0..8).map(|page| (page, self.page(page))).filter(|(_, columns)| !columns.is_empty())
    }

    /// The smallest rectangle round the set, unless it is empty.
    pub fn bounds(&self) -> Option<Area> {
        self.pages().filter_map(|(page, columns)| columns.span(page)).reduce(Area::union)
    }
}

/// Each byte of the result is 1 where that byte of `word` is not zero.
#[inline]
pub fn nonzero_bytes(word: u64) -> u64 {
    const LOW_SEVEN: u64 = 0x7F7F_7F7F_7F7F_7F7F;
    // The sum carries into a byte's top bit if any of its low seven is set.
    (((word & LOW_SEVEN) + LOW_SEVEN) | word) >> 7 & 0x0101_0101_0101_0101
}

#[cfg(test)]
pub mod tests {
    use super::*;

    /// A `#` for each member.
    pub fn columns(drawing: &str) -> Columns {
        Columns(drawing.bytes().rev().fold(0, |bits, mark| bits << 1 | u128::from(mark == b'#')))
    }

    /// A line for each page.
    pub fn cells(pages: &[&str]) -> Cells {
        Cells(core::array::from_fn(|page| columns(pages.get(page).unwrap_or(&""))))
    }

    #[test]
    fn only_short_gaps_are_bridged() {
        assert_eq!(columns(".#..#...##.#").bridged(2), columns(".####...####"));
        assert_eq!(columns("#.#").bridged(0), columns("#.#"));
        assert_eq!(Columns(1 << 126).bridged(5), Columns(1 << 126));
    }

    #[test]
    fn runs_come_off_from_the_left() {
        let mut rest = Columns(columns(".##..#").0 | 1 << 127);
        assert_eq!((rest.count(), rest.count_runs()), (4, 3));
        let runs = [(); 4].map(|()| rest.take_run(0).map(|run| (run.left, run.right)));
        assert_eq!(runs, [Some((1, 2)), Some((5, 5)), Some((127, 127)), None]);
    }

    #[test]
    fn a_changed_bit_marks_its_byte() {
        let marked = Cells::marked(16, |column| match column {
            1 => 0x0000_8001,
            9 => 0x0010_0000,
            _ => 0,
        });
        assert_eq!(marked, cells(&[".#", ".#", ".........#"]));
        assert_eq!(marked.bounds(), Some(Area { left: 1, right: 9, top: 0, bottom: 2 }));
    }
}
