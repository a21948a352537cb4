//! The picture in memory.

use core::{fmt, ops::Range};

use embedded_graphics_core::prelude::*;

use super::bits::{low_bits, transpose};
use crate::devices::oled::Panel;

/// How far the picture is turned on the glass, clockwise.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Rotation {
    /// Upright.
    #[default]
    Deg0,
    /// The top of the picture is at the right edge.
    Deg90,
    /// Upside down.
    Deg180,
    /// The top of the picture is at the left edge.
    Deg270,
}

impl Rotation {
    /// The rotation by 0, 90, 180 or 270 degrees.
    pub const fn from_degrees(degrees: u32) -> Option<Self> {
        match degrees {
            0 => Some(Self::Deg0),
            90 => Some(Self::Deg90),
            180 => Some(Self::Deg180),
            270 => Some(Self::Deg270),
            _ => None,
        }
    }

    /// The angle in degrees.
    pub const fn degrees(self) -> u32 {
        self as u32 * 90
    }

    pub(super) const fn is_sideways(self) -> bool {
        matches!(self, Self::Deg90 | Self::Deg270)
    }
}

/// A picture given to [`Frame::load`] had the wrong number of bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct WrongLength {
    /// The bytes given.
    pub given: usize,
    /// The bytes in a whole picture.
    pub needed: usize,
}

impl fmt::Display for WrongLength {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "wrong frame size: {} bytes, but the panel takes {}", self.given, self.needed)
    }
}

impl core::error::Error for WrongLength {}

/// One picture for a panel, and an `embedded-graphics` [`DrawTarget`].
///
/// Coordinates are the viewer's: the origin is the top left of the picture, however it is turned.
/// Drawing outside it is clipped.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Frame {
    /// As they lie on the glass, bit 0 on top. A whole column in a word makes fills, glyphs and
    /// scrolling a few operations for each column.
    columns: [u64; 128],
    glass_width: u8,
    glass_height: u8,
    rotation: Rotation,
}

impl Frame {
    /// A dark, upright picture for `panel`.
    pub const fn new(panel: Panel) -> Self {
        Self {
            columns: [0; 128],
            glass_width: panel.width,
            glass_height: panel.height,
            rotation: Rotation::Deg0,
        }
    }

    /// How the picture is turned on the glass.
    pub const fn rotation(&self) -> Rotation {
        self.rotation
    }

    /// Turns the picture. After a quarter turn it has a new shape, and keeps the part that fits.
    pub fn set_rotation(&mut self, rotation: Rotation) {
        if rotation == self.rotation {
            return;
        }
        let before = self.clone();
        self.rotation = rotation;
        self.columns = [0; 128];
        for point in self.bounding_box().points() {
            self.set_pixel(point, before.is_lit(point));
        }
    }

    /// Whether a pixel is lit. Outside the picture none is.
    pub fn is_lit(&self, point: Point) -> bool {
        self.locate(point).is_some_and(|(column, row)| self.columns[column] >> row & 1 == 1)
    }

    /// Lights or darkens a pixel.
    #[inline]
    pub fn set_pixel(&mut self, point: Point, lit: bool) {
        if let Some((column, row)) = self.locate(point) {
            let word = &mut self.columns[column];
            *word = *word & !(1 << row) | u64::from(lit) << row;
        }
    }

    /// Replaces the picture. The bytes are rows of 8 pixels from the top, a byte for each column,
    /// with bit 0 on top. If their number is wrong, nothing changes.
    pub fn load(&mut self, bytes: &[u8]) -> Result<(), WrongLength> {
        let Size { width, height } = self.size();
        let needed = (width * height / 8) as usize;
        if bytes.len() != needed {
            return Err(WrongLength { given: bytes.len(), needed });
        }
        for (index, cell) in (0..).zip(bytes.as_chunks::<8>().0) {
            self.put_cell(index * 8 % width, index * 8 / width * 8, cell);
        }
        Ok(())
    }

    /// The picture, in the format of [`load`](Self::load).
    pub fn bytes(&self) -> impl Iterator<Item = u8> {
        self.bytes_moved_by(Point::zero())
    }

    /// The same for the picture moved right and down. What comes in at the edges is dark.
    pub(crate) fn bytes_moved_by(&self, step: Point) -> impl Iterator<Item = u8> {
        let Size { width, height } = self.size();
        (0..width * height / 8).map(move |index| {
            let top = Point::new((index % width) as i32, (index / width * 8) as i32) - step;
            (0..8).map(|bit| u8::from(self.is_lit(top + Point::new(0, bit))) << bit).sum()
        })
    }

    /// The columns as they lie on the glass.
    pub(super) fn columns(&self) -> &[u64] {
        &self.columns[..self.glass_width.into()]
    }

    #[cfg(pi_layers)]
    pub(super) fn columns_mut(&mut self) -> &mut [u64] {
        &mut self.columns[..self.glass_width.into()]
    }

    /// The glass's column and row under a point, if it is in the picture.
    #[inline]
    fn locate(&self, point: Point) -> Option<(usize, u32)> {
        let (width, height) = (u32::from(self.glass_width), u32::from(self.glass_height));
        // A negative coordinate wraps to a huge one, so one comparison for each axis clips both ends.
        let (x, y) = (point.x as u32, point.y as u32);
        let (column, row) = match self.rotation {
            Rotation::Deg0 => (x, y),
            Rotation::Deg90 => ((width - 1).wrapping_sub(y), x),
            Rotation::Deg180 => ((width - 1).wrapping_sub(x), (height - 1).wrapping_sub(y)),
            Rotation::Deg270 => (y, (height - 1).wrapping_sub(x)),
        };
        (column < width && row < height).then_some((column as usize, row))
    }

    /// Lights or darkens the whole picture.
    pub(crate) fn fill_all(&mut self, lit: bool) {
        let words = &mut self.columns[..self.glass_width.into()];
        // Apart, so that the usual case becomes a `memset`.
        if lit { words.fill(low_bits(self.glass_height.into())) } else { words.fill(0) }
    }

    /// Lights or darkens a rectangle, clipped.
    pub(crate) fn fill(&mut self, xs: Range<u32>, ys: Range<u32>, lit: bool) {
        let size = self.size();
        let (xs, ys) = (xs.start..xs.end.min(size.width), ys.start..ys.end.min(size.height));
        if xs.is_empty() || ys.is_empty() {
            return;
        }
        let mirror = |range: Range<u32>, length: u32| length - range.end..length - range.start;
        let (columns, rows) = match self.rotation {
            Rotation::Deg0 => (xs, ys),
            Rotation::Deg90 => (mirror(ys, size.height), xs),
            Rotation::Deg180 => (mirror(xs, size.width), mirror(ys, size.height)),
            Rotation::Deg270 => (ys, mirror(xs, size.width)),
        };
        let mask = low_bits(rows.end - rows.start) << rows.start;
        let ink = if lit { mask } else { 0 };
        for word in &mut self.columns[columns.start as usize..columns.end as usize] {
            *word = *word & !mask | ink;
        }
    }

    /// Replaces a run of up to 64 pixels that lies in one word: down from (`x`, `y`) on an upright
    /// or upside-down picture, rightward on a sideways one. It must start inside the picture.
    #[inline]
    pub(super) fn put_strip(&mut self, x: u32, y: u32, bits: u64, length: u32) {
        let Some((column, row)) = self.locate(Point::new(x as i32, y as i32)) else { return };
        let mask = low_bits(length);
        let (bits, mask) = match self.rotation {
            Rotation::Deg0 | Rotation::Deg90 => {
                (bits << row, mask << row & low_bits(self.glass_height.into()))
            }
            Rotation::Deg180 | Rotation::Deg270 => {
                (bits.reverse_bits() >> (63 - row), mask.reverse_bits() >> (63 - row))
            }
        };
        self.columns[column] = self.columns[column] & !mask | bits & mask;
    }

    /// Replaces a cell 8 pixels high and up to 8 wide, given as columns with bit 0 on top.
    pub(super) fn put_cell(&mut self, x: u32, y: u32, columns: &[u8]) {
        if self.rotation.is_sideways() {
            let mut cell = [0; 8];
            cell[..columns.len()].copy_from_slice(columns);
            for (y, row) in (y..).zip(transpose(cell)) {
                self.put_strip(x, y, row.into(), columns.len() as u32);
            }
        } else if self.rotation == Rotation::Deg0 && y + 8 <= self.glass_height.into() {
            // The usual case, worth its own loop: one mask serves every column.
            let words = self.columns[..self.glass_width.into()].iter_mut().skip(x as usize);
            for (word, &column) in words.zip(columns) {
                *word = *word & !(0xFF << y) | u64::from(column) << y;
            }
        } else {
            for (x, &column) in (x..).zip(columns) {
                self.put_strip(x, y, column.into(), 8);
            }
        }
    }

    /// Moves the picture up by at least a pixel, leaving dark rows below.
    pub(super) fn scroll_up(&mut self, pixels: u32) {
        let Size { width, height } = self.size();
        if pixels >= height {
            return self.fill_all(false);
        }
        let visible = low_bits(self.glass_height.into());
        let words = &mut self.columns[..self.glass_width.into()];
        let (count, step) = (words.len(), pixels as usize);
        match self.rotation {
            Rotation::Deg0 => words.iter_mut().for_each(|word| *word >>= pixels),
            Rotation::Deg180 => words.iter_mut().for_each(|word| *word = *word << pixels & visible),
            Rotation::Deg90 => words.copy_within(..count - step, step),
            Rotation::Deg270 => words.copy_within(step.., 0),
        }
        self.fill(0..width, height.saturating_sub(pixels)..height, false);
    }
}

impl OriginDimensions for Frame {
    #[inline]
    fn size(&self) -> Size {
        let (width, height) = (self.glass_width.into(), self.glass_height.into());
        if self.rotation.is_sideways() {
            Size::new(height, width)
        } else {
            Size::new(width, height)
        }
    }
}

impl AsMut<Frame> for Frame {
    fn as_mut(&mut self) -> &mut Frame {
        self
    }
}
