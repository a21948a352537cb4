//! `embedded-graphics` on a frame and on a display.

use core::{convert::Infallible, ops::Range};

use embedded_graphics_core::{pixelcolor::BinaryColor, prelude::*, primitives::Rectangle};

use super::{Display, Frame};

/// The part of `start..start + length` that lies in `0..limit`.
fn clip(start: i32, length: u32, limit: u32) -> Range<u32> {
    let inside = |edge: i64| edge.clamp(0, limit.into()) as u32;
    inside(start.into())..inside(i64::from(start) + i64::from(length))
}

impl Frame {
    fn clip(&self, area: &Rectangle) -> (Range<u32>, Range<u32>) {
        let (corner, size) = (area.top_left, self.size());
        (clip(corner.x, area.size.width, size.width), clip(corner.y, area.size.height, size.height))
    }
}

impl DrawTarget for Frame {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<BinaryColor>>,
    {
        pixels.into_iter().for_each(|Pixel(point, color)| self.set_pixel(point, color.is_on()));
        Ok(())
    }

    fn fill_contiguous<I>(&mut self, area: &Rectangle, colors: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = BinaryColor>,
    {
        let (xs, ys) = self.clip(area);
        if xs.is_empty() || ys.is_empty() {
            return Ok(());
        }
        let (width, height) = (xs.len(), ys.len());
        let hidden_left = (i64::from(xs.start) - i64::from(area.top_left.x)) as usize;
        let hidden_rows = (i64::from(ys.start) - i64::from(area.top_left.y)) as usize;
        let stride = area.size.width as usize;
        let mut hidden = hidden_rows.saturating_mul(stride).saturating_add(hidden_left);

        // Gather the pixels into words that run the same way as the frame's, then store each once.
        let sideways = self.rotation().is_sideways();
        let mut colors = colors.into_iter();
        let mut strips = [0u64; 128];
        let mut gathered = 0;
        'rows: for row in 0..height {
            if hidden > 0 && colors.nth(hidden - 1).is_none() {
                break;
            }
            for column in 0..width {
                let Some(color) = colors.next() else { break 'rows };
                let (strip, bit) = if sideways { (row, column) } else { (column, row) };
                strips[strip % 128] |= u64::from(color.is_on()) << bit;
                gathered += 1;
            }
            hidden = stride - width;
        }

        // The colours may end early; what they did not reach stays as it was.
        let (whole_rows, rest) = (gathered / width, gathered % width);
        for (index, &bits) in strips[..if sideways { height } else { width }].iter().enumerate() {
            let (x, y, length) = if sideways {
                (0, index, gathered.saturating_sub(index * width).min(width))
            } else {
                (index, 0, whole_rows + usize::from(index < rest))
            };
            self.put_strip(xs.start + x as u32, ys.start + y as u32, bits, length as u32);
        }
        Ok(())
    }

    fn fill_solid(&mut self, area: &Rectangle, color: BinaryColor) -> Result<(), Infallible> {
        let (xs, ys) = self.clip(area);
        self.fill(xs, ys, color.is_on());
        Ok(())
    }

    fn clear(&mut self, color: BinaryColor) -> Result<(), Infallible> {
        self.fill_all(color.is_on());
        Ok(())
    }
}

impl<B> OriginDimensions for Display<B> {
    fn size(&self) -> Size {
        self.frame().size()
    }
}

impl<B> DrawTarget for Display<B> {
    type Color = BinaryColor;
    type Error = Infallible;

    fn draw_iter<I>(&mut self, pixels: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = Pixel<BinaryColor>>,
    {
        self.frame_mut().draw_iter(pixels)
    }

    fn fill_contiguous<I>(&mut self, area: &Rectangle, colors: I) -> Result<(), Infallible>
    where
        I: IntoIterator<Item = BinaryColor>,
    {
        self.frame_mut().fill_contiguous(area, colors)
    }

    fn fill_solid(&mut self, area: &Rectangle, color: BinaryColor) -> Result<(), Infallible> {
        self.frame_mut().fill_solid(area, color)
    }

    fn clear(&mut self, color: BinaryColor) -> Result<(), Infallible> {
        self.frame_mut().clear(color)
    }
}
