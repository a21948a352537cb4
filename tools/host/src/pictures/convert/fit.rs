//! From colours at any size to lit and dark pixels at the panel's.

use image::{
    DynamicImage, GrayImage, Luma,
    imageops::{self, BiLevel, FilterType},
};
use oledpi_mock::Picture;

use super::grid;

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Style {
    /// Light the pixels brighter than LEVEL instead of dithering; suits line art
    #[arg(long, value_name = "LEVEL", num_args = 0..=1, default_missing_value = "127")]
    pub threshold: Option<u8>,
    /// Light the dark parts; suits black ink on white or on transparency
    #[arg(long)]
    pub invert: bool,
}

/// How much light each pixel wants. What is transparent stays dark, like the panel behind it.
pub fn brightness(image: DynamicImage, style: Style) -> GrayImage {
    let image = image.into_luma_alpha8();
    GrayImage::from_fn(image.width(), image.height(), |x, y| {
        let [grey, alpha] = image.get_pixel(x, y).0;
        let grey = if style.invert { !grey } else { grey };
        Luma([(u16::from(grey) * u16::from(alpha) / 255) as u8])
    })
}

/// A picture by itself, in which a grid is looked for.
pub fn still(image: &GrayImage, size: (usize, usize), style: Style) -> Picture {
    let Some(mut cells) = grid::cells(image, |cells| whole_scale(cells, size) > 0) else {
        return scaled(image, free_scale(image, size), size, style);
    };
    if style.threshold.is_none() {
        grid::sharpen_two_tones(&mut cells);
    }
    scaled(&cells, whole_scale(&cells, size).into(), size, style)
}

/// One of many, all of which have cells of `side`, so that they all get the same scale.
pub fn moving(image: &GrayImage, side: u32, size: (usize, usize), style: Style) -> Picture {
    match (free_scale(image, size) * f64::from(side) + 1e-9).floor() {
        0.0 => scaled(image, free_scale(image, size), size, style),
        scale => scaled(&grid::exact_cells(image, side), scale, size, style),
    }
}

/// The largest that keeps the shape.
fn free_scale(image: &GrayImage, (width, height): (usize, usize)) -> f64 {
    (width as f64 / f64::from(image.width())).min(height as f64 / f64::from(image.height()))
}

fn whole_scale(cells: &GrayImage, size: (usize, usize)) -> u32 {
    free_scale(cells, size) as u32
}

/// Scales, centres, and decides each pixel.
fn scaled(image: &GrayImage, scale: f64, (width, height): (usize, usize), style: Style) -> Picture {
    let side = |pixels: u32| ((f64::from(pixels) * scale).round() as u32).max(1);
    let fitted_width = side(image.width());
    let fitted_height = side(image.height());
    let fitted = if scale < 1.0 {
        imageops::thumbnail(image, fitted_width, fitted_height)
    } else {
        imageops::resize(image, fitted_width, fitted_height, FilterType::Nearest)
    };

    // With a spare column and row: the dithering needs at least two of each.
    let mut shades = GrayImage::new(fitted_width + 1, fitted_height + 1);
    imageops::replace(&mut shades, &fitted, 0, 0);
    if style.threshold.is_none() {
        imageops::dither(&mut shades, &BiLevel);
    }
    let (left, top) = ((width as u32 - fitted_width) / 2, (height as u32 - fitted_height) / 2);
    Picture::from_fn(width, height, |x, y| {
        let (x, y) = ((x as u32).wrapping_sub(left), (y as u32).wrapping_sub(top));
        x < fitted_width
            && y < fitted_height
            && shades.get_pixel(x, y).0[0] > style.threshold.unwrap_or(127)
    })
}
