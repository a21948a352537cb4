//! Sets and rectangles of RAM bytes.

use super::Picture;

/// A rectangle of RAM bytes: columns and pages, both ends included.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(align(4))] // Moved as one word, on targets that forbid unaligned access too.
pub struct Area {
    pub left: u8,
    pub right: u8,
    pub top: u8,
    pub bottom: u8,
}

impl Area {
    pub const ALL: Self = Self { left: 0, right: 127, top: 0, bottom: 7 };

    /// From the first to the last of `columns`, which must not be empty, on one page.
    pub fn spanning(page: u8, columns: u128) -> Self {
        let (left, right) = (columns.trailing_zeros() as u8, 127 - columns.leading_zeros() as u8);
        Self { left, right, top: page, bottom: page }
    }

    pub fn width(self) -> u32 {
        u32::from(self.right - self.left) + 1
    }

    pub fn bytes(self) -> u32 {
        self.width() * (u32::from(self.bottom - self.top) + 1)
    }

    pub fn columns(self) -> u128 {
        u128::MAX << self.left & u128::MAX >> (127 - self.right)
    }

    pub fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            right: self.right.max(other.right),
            top: self.top.min(other.top),
            bottom: self.bottom.max(other.bottom),
        }
    }
}

/// A set of RAM bytes: for each page, a bit for each column.
#[derive(Clone)]
pub struct Cells(pub [u128; 8]);

impl Cells {
    pub const ALL: Self = Self([u128::MAX; 8]);

    /// The bytes, of those that hold `rows`, in which a picture differs from `old` once its columns
    /// are rotated left by `turn`.
    pub fn differing(picture: Picture<'_>, turn: u32, old: &[u64], rows: u64) -> Self {
        let mut cells = Self([0; 8]);
        // Every panel is a multiple of eight columns wide.
        let groups = picture.columns.as_chunks::<8>().0.iter().zip(old.as_chunks::<8>().0);
        for (left, (new, old)) in (picture.left..).step_by(8).zip(groups) {
            // Written out, because the image is optimised for size and this is its hottest loop.
            let change = |column: usize| new[column].rotate_left(turn) ^ old[column];
            let changes = [
                change(0),
                change(1),
                change(2),
                change(3),
                change(4),
                change(5),
                change(6),
                change(7),
            ];
            let [a, b, c, d, e, f, g, h] = changes;
            if (a | b | c | d | e | f | g | h) & rows == 0 {
                continue;
            }
            // Byte `page` of `flags` gets a bit for each of the eight columns.
            let flag = |column: usize| nonzero_bytes(changes[column] & rows) << column;
            let flags =
                flag(0) | flag(1) | flag(2) | flag(3) | flag(4) | flag(5) | flag(6) | flag(7);
            let (place, mut page) = (1u128 << left, flags.trailing_zeros() as usize / 8);
            let mut flags = flags >> (8 * page);
            while flags != 0 {
                cells.0[page % 8] |= place * u128::from(flags as u8);
                (page, flags) = (page + 1, flags >> 8);
            }
        }
        cells
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&columns| columns == 0)
    }

    /// Adds the bytes of `other` that lie in `columns` and hold any of `rows`.
    pub fn include(&mut self, other: &Self, rows: u64, columns: u128) {
        for ((page, other), rows) in self.0.iter_mut().zip(&other.0).zip(rows.to_le_bytes()) {
            if rows != 0 {
                *page |= other & columns;
            }
        }
    }

    /// Removes the bytes that lie in `columns` and hold any of `rows`.
    pub fn exclude(&mut self, rows: u64, columns: u128) {
        for (page, rows) in self.0.iter_mut().zip(rows.to_le_bytes()) {
            if rows != 0 {
                *page &= !columns;
            }
        }
    }

    /// The pages that are not empty, with their columns.
    pub fn pages(&self) -> impl Iterator<Item = (u8, u128)> {
        (0..8).zip(self.0.iter().copied()).filter(|&(_, columns)| columns != 0)
    }

    /// The smallest rectangle round the set.
    pub fn bounds(&self) -> Option<Area> {
        self.pages().map(|(page, columns)| Area::spanning(page, columns)).reduce(Area::union)
    }
}

/// Each byte of the result is 1 where that byte of `word` is not zero.
#[inline(always)]
pub fn nonzero_bytes(word: u64) -> u64 {
    const LOW_SEVEN: u64 = 0x7F7F_7F7F_7F7F_7F7F;
    // The sum carries into a byte's top bit if any of its low seven is set.
    (((word & LOW_SEVEN) + LOW_SEVEN) | word) >> 7 & 0x0101_0101_0101_0101
}

/// Fills each gap of at most `gap` columns between two set ones.
#[inline(never)]
pub fn bridge(columns: u128, gap: u32) -> u128 {
    if columns == 0 {
        return 0;
    }
    // Grow each run rightward by `gap`, then shrink what resulted from the right by as much.
    let grown = (0..gap).fold(columns, |grown, _| grown | grown << 1);
    let outside = (0..gap).fold(!grown, |outside, _| outside | outside >> 1);
    !outside & u128::MAX >> columns.leading_zeros()
}

/// The number of unbroken runs of set columns.
pub fn count_runs(columns: u128) -> u32 {
    (columns & !(columns << 1)).count_ones()
}

/// Takes the leftmost unbroken run out of `columns`.
#[inline]
pub fn take_run(page: u8, columns: &mut u128) -> Option<Area> {
    if *columns == 0 {
        return None;
    }
    let left = columns.trailing_zeros() as u8;
    // Adding the lowest set bit carries through its run and sets the bit after it.
    let carried = columns.wrapping_add(*columns & columns.wrapping_neg());
    *columns &= carried;
    Some(Area { left, right: carried.trailing_zeros() as u8 - 1, top: page, bottom: page })
}
