//! Turns an image file into 1-bit pictures that fit the panel.

use std::{io::Cursor, time::Duration};

use anyhow::{Context, Result, bail, ensure};
use image::{
    AnimationDecoder, DynamicImage, GrayImage, ImageDecoder, ImageFormat, ImageReader, Luma,
    codecs::gif::GifDecoder,
    imageops::{self, BiLevel, FilterType},
};
use oledpi_mock::Picture;

use crate::netpbm;

pub const LARGEST_FILE: usize = 64 << 20;
const MOST_PIXELS: u64 = 64_000_000;
const MOST_FRAMES: usize = 10_000;
/// Over all the frames of an animation.
const MOST_ANIMATED_PIXELS: u64 = 500_000_000;

#[derive(Clone, Copy, Default, clap::Args)]
pub struct Style {
    /// Light the pixels brighter than LEVEL instead of dithering; suits line art
    #[arg(long, value_name = "LEVEL", num_args = 0..=1, default_missing_value = "127")]
    pub threshold: Option<u8>,
    /// Light the dark parts; suits black ink on white or on transparency
    #[arg(long)]
    pub invert: bool,
}

/// A picture, and how long it stays.
pub type Frame = (Picture, Duration);

/// How long a frame stays if its file does not say. Browsers do the same, and GIFs are made for them.
const USUAL_DELAY: Duration = Duration::from_millis(100);

pub fn convert(file: &[u8], size: (usize, usize), style: Style) -> Result<Vec<Frame>> {
    // Binary PBM, PGM and PPM images may follow one another, as `--out` writes them.
    let (mut rest, mut frames) = (file, Vec::new());
    while let [b'P', b'4'..=b'6', ..] = rest.trim_ascii_start() {
        ensure!(
            frames.len() < MOST_FRAMES,
            "the animation is too large: the limit is {MOST_FRAMES} frames"
        );
        let image = netpbm::next_image(&mut rest)?.unwrap_or_default();
        frames.extend(
            decode(&image, size, style)?.into_iter().map(|(picture, _)| (picture, USUAL_DELAY)),
        );
    }
    if frames.is_empty() { decode(file, size, style) } else { Ok(frames) }
}

fn decode(file: &[u8], size: (usize, usize), mut style: Style) -> Result<Vec<Frame>> {
    let reader = ImageReader::new(Cursor::new(file)).with_guessed_format()?;
    let format = reader.format().filter(ImageFormat::reading_enabled);
    let format = format.context("not a PNG, JPEG, BMP, PBM or GIF image")?;
    let mut decoder = reader.into_decoder().context("the image is broken or too large")?;
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    ensure!(
        pixels <= MOST_PIXELS,
        "the image is too large: {width}x{height}; the limit is 64 megapixels"
    );
    ensure!(pixels > 0, "the image is empty");

    if format == ImageFormat::Gif {
        return animation(file, pixels, size, style);
    }
    // The decoder would fill the missing part with grey.
    if format == ImageFormat::Jpeg && !jpeg_is_whole(file) {
        bail!("the image is broken: the JPEG data is cut short");
    }
    // In this project's PBM files 1 is lit, where other programs take it for black.
    style.invert ^= matches!(file, [b'P', b'1' | b'4', ..]);
    let orientation = decoder.orientation().context("the image is broken")?;
    let mut image = DynamicImage::from_decoder(decoder).context("the image is broken")?;
    image.apply_orientation(orientation);
    Ok(vec![(fit(&brightness(image, style), size, style), Duration::ZERO)])
}

/// Whether an end marker follows the start of the scan data, in which it cannot occur by chance.
fn jpeg_is_whole(file: &[u8]) -> bool {
    let Some(last_end) = file.windows(2).rposition(|pair| pair == [0xFF, 0xD9]) else {
        return false;
    };
    // A thumbnail has an end marker too, but it lies before the picture's own first scan.
    let mut at = 2;
    while let Some(&[0xFF, marker, high, low]) = file.get(at..at + 4) {
        match marker {
            0xDA => break,
            0xFF => at += 1,
            _ => at += 2 + usize::from(u16::from_be_bytes([high, low])),
        }
    }
    last_end > at
}

fn animation(file: &[u8], pixels: u64, size: (usize, usize), style: Style) -> Result<Vec<Frame>> {
    // Counting needs no decompression, so a huge animation is refused before any work is done.
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let count = options
        .read_info(file)
        .context("the image is broken")?
        .into_iter()
        .take(MOST_FRAMES + 1)
        .count();
    ensure!(
        count <= MOST_FRAMES && count as u64 * pixels <= MOST_ANIMATED_PIXELS,
        "the animation is too large: the limit is {MOST_FRAMES} frames and 500 megapixels in all"
    );
    ensure!(count > 0, "the image is broken: the GIF has no frames");

    let mut decoder = GifDecoder::new(Cursor::new(file))?;
    decoder.set_limits(image::Limits::default())?;
    let frames = decoder.into_frames().map(|frame| {
        let frame = frame.context("the image is broken")?;
        let delay = Some(Duration::from(frame.delay())).filter(|delay| delay.as_millis() > 10);
        let picture = fit(&brightness(frame.into_buffer().into(), style), size, style);
        Ok((picture, delay.unwrap_or(USUAL_DELAY)))
    });
    frames.collect()
}

/// How much light each pixel wants. What is transparent stays dark, like the panel behind it.
fn brightness(image: DynamicImage, style: Style) -> GrayImage {
    let image = image.into_luma_alpha8();
    GrayImage::from_fn(image.width(), image.height(), |x, y| {
        let [grey, alpha] = image.get_pixel(x, y).0;
        let grey = if style.invert { !grey } else { grey };
        Luma([(u16::from(grey) * u16::from(alpha) / 255) as u8])
    })
}

/// Scales to the largest size that keeps the shape, and centres.
fn fit(image: &GrayImage, (width, height): (usize, usize), style: Style) -> Picture {
    let scale =
        (width as f64 / f64::from(image.width())).min(height as f64 / f64::from(image.height()));
    let side = |pixels: u32| ((f64::from(pixels) * scale).round() as u32).max(1);
    let (fitted_width, fitted_height) = (side(image.width()), side(image.height()));
    let fitted = if scale < 1.0 {
        imageops::thumbnail(image, fitted_width, fitted_height)
    } else {
        // Small pictures are usually pixel art.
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
