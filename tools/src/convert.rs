//! Turns an image file into 1-bit pictures that fit the panel.

use std::{io::Cursor, time::Duration};

use anyhow::{Context, Result, bail, ensure};
use image::{
    AnimationDecoder, DynamicImage, GrayImage, ImageDecoder, ImageFormat, ImageReader, Luma,
    codecs::{gif::GifDecoder, png::PngDecoder},
    imageops::{self, BiLevel, FilterType},
};
use oledpi_mock::Picture;

use crate::netpbm;

pub const LARGEST_FILE: usize = 64 << 20;
/// A phone's "64 MP" is a little more than that, and 9248x6944 at the most.
const MOST_PIXELS: u64 = 65_000_000;
const GIF_TRAILER: u8 = 0x3B;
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

/// Every frame of a file.
pub fn convert(file: &[u8], size: (usize, usize), style: Style) -> Result<Vec<Frame>> {
    convert_up_to(usize::MAX, file, size, style)
}

/// The first frame, with no work spent on the others.
pub fn convert_first(file: &[u8], size: (usize, usize), style: Style) -> Result<Picture> {
    Ok(convert_up_to(1, file, size, style)?.remove(0).0)
}

/// In this project's PBM files 1 is lit, where other programs take it for black.
pub fn is_pbm(file: &[u8]) -> bool {
    matches!(without_byte_order_mark(file), [b'P', b'1' | b'4', ..])
}

/// An editor may have put one in front of a plain-text image.
fn without_byte_order_mark(file: &[u8]) -> &[u8] {
    file.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(file)
}

fn convert_up_to(
    most: usize,
    file: &[u8],
    size: (usize, usize),
    style: Style,
) -> Result<Vec<Frame>> {
    let file = without_byte_order_mark(file);
    // Binary PBM, PGM and PPM images may follow one another, as `--out` writes them.
    let (mut rest, mut frames) = (file, Vec::new());
    while let [b'P', b'4'..=b'6', ..] = rest.trim_ascii_start()
        && frames.len() < most
    {
        check_length(frames.len() + 1, 0)?;
        let image = netpbm::next_image(&mut rest)?.unwrap_or_default();
        frames.extend(
            decode(1, &image, size, style)?.into_iter().map(|(picture, _)| (picture, USUAL_DELAY)),
        );
    }
    if frames.is_empty() { decode(most, file, size, style) } else { Ok(frames) }
}

fn decode(most: usize, file: &[u8], size: (usize, usize), mut style: Style) -> Result<Vec<Frame>> {
    let reader = ImageReader::new(Cursor::new(file)).with_guessed_format()?;
    let format = reader.format().filter(ImageFormat::reading_enabled);
    let format = format.context("not a PNG, JPEG, BMP, PBM or GIF image")?;
    let mut decoder = reader.into_decoder().context("the image is broken or too large")?;
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    ensure!(
        pixels <= MOST_PIXELS,
        "the image is too large: {width}x{height}; the limit is 65 megapixels"
    );
    ensure!(pixels > 0, "the image is empty");

    if format == ImageFormat::Gif {
        // Browsers do without the last byte, which only says that there is no more.
        let file = [file, &[GIF_TRAILER]].concat();
        let mut decoder = GifDecoder::new(Cursor::new(&file))?;
        decoder.set_limits(image::Limits::default())?;
        check_length(count_gif_frames(&file)?.min(most), pixels)?;
        return animation(decoder.into_frames().take(most), pixels, size, style);
    }
    if format == ImageFormat::Png {
        let decoder = PngDecoder::with_limits(Cursor::new(file), image::Limits::default())?;
        if decoder.is_apng()? {
            return animation(decoder.apng()?.into_frames().take(most), pixels, size, style);
        }
    }
    // The decoder would fill the missing part with grey.
    if format == ImageFormat::Jpeg && !jpeg_is_whole(file) {
        bail!("the image is broken: the JPEG data is cut short");
    }
    style.invert ^= is_pbm(file);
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

/// Counting needs no decompression, so a huge animation is refused before any work is done.
fn count_gif_frames(file: &[u8]) -> Result<usize> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    Ok(options
        .read_info(file)
        .context("the image is broken")?
        .into_iter()
        .take(MOST_FRAMES + 1)
        .count())
}

fn check_length(frames: usize, pixels_in_each: u64) -> Result<()> {
    ensure!(
        frames <= MOST_FRAMES && frames as u64 * pixels_in_each <= MOST_ANIMATED_PIXELS,
        "the animation is too large: the limit is {MOST_FRAMES} frames and 500 megapixels in all"
    );
    Ok(())
}

fn animation(
    frames: impl Iterator<Item = image::ImageResult<image::Frame>>,
    pixels: u64,
    size: (usize, usize),
    style: Style,
) -> Result<Vec<Frame>> {
    let frames = (1..).zip(frames).map(|(count, frame)| {
        check_length(count, pixels)?;
        let frame = frame.context("the image is broken")?;
        let delay = Some(Duration::from(frame.delay())).filter(|delay| delay.as_millis() > 10);
        let picture = fit(&brightness(frame.into_buffer().into(), style), size, style);
        Ok((picture, delay.unwrap_or(USUAL_DELAY)))
    });
    let frames: Vec<_> = frames.collect::<Result<_>>()?;
    ensure!(!frames.is_empty(), "the image is broken: it has no frames");
    Ok(frames)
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
