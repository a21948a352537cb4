//! Pictures kept in the program as binary PBM files.

use embedded_graphics_core::{pixelcolor::BinaryColor, prelude::*, primitives::Rectangle};

/// A 1-bit picture, as `oledpi show --out FILE.pbm` writes it. A set bit is a lit pixel.
///
/// ```
/// use oledpi::display::Bitmap;
///
/// // Usually `include_bytes!("picture.pbm")`. A broken file is then a compile error.
/// const DOT: Bitmap = Bitmap::from_pbm(b"P4 8 1\n\x10").expect("a binary PBM file");
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Bitmap<'a> {
    size: Size,
    rows: &'a [u8],
}

impl<'a> Bitmap<'a> {
    /// The first picture in a binary (`P4`) PBM file, or `None` if `file` is not a whole one.
    pub const fn from_pbm(file: &'a [u8]) -> Option<Self> {
        let [b'P', b'4', rest @ ..] = file else { return None };
        let Some((width, rest)) = dimension(rest) else { return None };
        let Some((height, rest)) = dimension(rest) else { return None };
        let length = width.div_ceil(8) as u64 * height as u64;
        // One byte ends the header, but a file that was written with CRLF is one byte longer.
        let rows = match rest {
            [b'\r', b'\n', rows @ ..] if rows.len() as u64 >= length => rows,
            [_, rows @ ..] if rows.len() as u64 >= length => rows,
            _ => return None,
        };
        Some(Self { size: Size::new(width, height), rows })
    }

    /// Whether a pixel is lit. Outside the picture none is.
    pub fn is_lit(&self, point: Point) -> bool {
        let (x, y) = (point.x as u32, point.y as u32);
        x < self.size.width
            && y < self.size.height
            && self.rows[(y * self.size.width.div_ceil(8) + x / 8) as usize] << (x % 8) & 0x80 != 0
    }
}

/// Reads a number up to 65,535 that follows white space or comments.
const fn dimension(mut text: &[u8]) -> Option<(u32, &[u8])> {
    let mut in_comment = false;
    while let [byte, rest @ ..] = text
        && (in_comment || *byte == b'#' || byte.is_ascii_whitespace())
    {
        in_comment = (in_comment || *byte == b'#') && *byte != b'\n';
        text = rest;
    }
    let mut value = 0;
    while let [digit @ b'0'..=b'9', rest @ ..] = text {
        value = value * 10 + (*digit - b'0') as u32;
        if value > u16::MAX as u32 {
            return None;
        }
        text = rest;
    }
    if value == 0 { None } else { Some((value, text)) }
}

impl OriginDimensions for Bitmap<'_> {
    fn size(&self) -> Size {
        self.size
    }
}

impl ImageDrawable for Bitmap<'_> {
    type Color = BinaryColor;

    fn draw<D: DrawTarget<Color = BinaryColor>>(&self, target: &mut D) -> Result<(), D::Error> {
        self.draw_sub_image(target, &self.bounding_box())
    }

    fn draw_sub_image<D>(&self, target: &mut D, area: &Rectangle) -> Result<(), D::Error>
    where
        D: DrawTarget<Color = BinaryColor>,
    {
        let colors = area.points().map(|point| self.is_lit(point).into());
        target.fill_contiguous(&Rectangle::new(Point::zero(), area.size), colors)
    }
}
