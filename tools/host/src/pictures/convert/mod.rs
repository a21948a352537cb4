//! Turns an image file into 1-bit pictures that fit the panel.

mod fit;
mod grid;
mod xbm;

use std::{borrow::Cow, io::Cursor, time::Duration};

use anyhow::{Context, Result, bail, ensure};
pub use fit::Style;
use fit::brightness;
use image::{
    AnimationDecoder, DynamicImage, Frames, ImageDecoder, ImageFormat, ImageReader, Limits,
    codecs::{gif::GifDecoder, png::PngDecoder, webp::WebPDecoder},
};
use oledpi_mock::Picture;

use crate::pictures::netpbm;

pub const LARGEST_FILE: usize = 64 << 20;
/// A phone's "64 MP" is a little more than that, and 9248x6944 at the most.
const MOST_PIXELS: u64 = 65_000_000;
const GIF_TRAILER: u8 = 0x3B;
const MOST_FRAMES: usize = 10_000;
/// Over all the frames of an animation.
const MOST_ANIMATED_PIXELS: u64 = 500_000_000;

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

/// One image of a stream. No grid is looked for, since the next image may not have it.
pub fn convert_streamed(file: &[u8], size: (usize, usize), style: Style) -> Result<Picture> {
    let shades =
        brightness(decode_still(file)?, Style { invert: style.invert ^ is_pbm(file), ..style });
    Ok(fit::moving(&shades, 1, size, style))
}

/// Whether input that starts like this must be read to its end, and is no stream of images.
pub fn is_one_file(start: &[u8]) -> bool {
    // PNG, JPEG, WebP, GIF, BMP, and an editor's byte-order mark.
    matches!(start, [0x89 | 0xFF | b'R' | b'G' | b'B' | 0xEF, ..]) || xbm::is_xbm(start)
}

/// Whether the file can have more than one frame.
pub fn may_move(file: &[u8]) -> bool {
    file.starts_with(b"GIF")
        || matches!(frames_of(file, 1), Ok(Some(_)))
        || netpbm_images(file, 2).is_ok_and(|images| images.len() > 1)
}

/// Whether it is dark ink on a transparent ground, of which little would be lit.
pub fn is_dark_drawing(file: &[u8]) -> bool {
    let has_alpha = open(file).is_ok_and(|(_, decoder)| decoder.color_type().has_alpha());
    has_alpha
        && decode_still(file).is_ok_and(|image| {
            let image = image.into_luma_alpha8();
            let ink = image.pixels().filter(|pixel| pixel[1] >= 128);
            let (count, light) = ink
                .fold((0, 0), |(count, light), pixel| (count + 1, light + usize::from(pixel[0])));
            count < image.pixels().len() && light < 110 * count
        })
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
    let images = netpbm_images(file, most)?;
    if images.len() > 1 {
        return images
            .iter()
            .map(|image| Ok((convert_streamed(image, size, style)?, USUAL_DELAY)))
            .collect();
    }
    let file = images.first().map_or(file, Vec::as_slice);
    // Browsers do without a GIF's last byte, which only says that there is no more.
    let file = &if file.starts_with(b"GIF") {
        [file, &[GIF_TRAILER]].concat().into()
    } else {
        Cow::from(file)
    };
    if xbm::is_xbm(file) || frames_of(file, most)?.is_none() {
        let shades =
            brightness(decode_still(file)?, Style { invert: style.invert ^ is_pbm(file), ..style });
        return Ok(vec![(fit::still(&shades, size, style), Duration::ZERO)]);
    }

    let shaded = || -> Result<_> {
        Ok((1..).zip(frames_of(file, most)?.into_iter().flatten().take(most)).map(
            move |(count, frame)| {
                let frame = frame.context("the image is broken")?;
                check_length(count, frame.buffer().len() as u64 / 4)?;
                let delay =
                    Some(Duration::from(frame.delay())).filter(|delay| delay.as_millis() > 10);
                anyhow::Ok((
                    brightness(frame.into_buffer().into(), style),
                    delay.unwrap_or(USUAL_DELAY),
                ))
            },
        ))
    };
    let mut side = 0;
    for frame in shaded()? {
        side = grid::exact_side(&frame?.0, side);
        if side == 1 {
            break;
        }
    }
    ensure!(side > 0, "the image is broken: it has no frames");
    let mut frames = shaded()?.peekable();
    let first = frames.next().transpose()?.context("the image is broken")?;
    if frames.peek().is_none() {
        return Ok(vec![(fit::still(&first.0, size, style), first.1)]);
    }
    [Ok(first)]
        .into_iter()
        .chain(frames)
        .map(|frame| frame.map(|(shades, delay)| (fit::moving(&shades, side, size, style), delay)))
        .collect()
}

/// PBM, PGM and PPM images may follow one another, as `--out` writes them.
fn netpbm_images(mut rest: &[u8], most: usize) -> Result<Vec<Vec<u8>>> {
    let is_binary_with_crlf = matches!(rest, [b'P', b'4'..=b'6', b'\r', b'\n', ..]);
    let mut images = Vec::new();
    while let [b'P', b'1'..=b'6', ..] = rest.trim_ascii_start()
        && images.len() < most
    {
        check_length(images.len() + 1, 0)?;
        images.extend(netpbm::next_image(&mut rest)?);
    }
    let has_bytes_over = images.len() < most && !rest.trim_ascii().is_empty();
    ensure!(!(is_binary_with_crlf && has_bytes_over), netpbm::SAVED_AS_TEXT);
    Ok(images)
}

/// Reads the header, and refuses what is too large.
fn open(file: &[u8]) -> Result<(ImageFormat, impl ImageDecoder)> {
    let reader = ImageReader::new(Cursor::new(file)).with_guessed_format()?;
    let format = reader.format().filter(ImageFormat::reading_enabled);
    let format = format.context("not a PNG, JPEG, WebP, GIF, BMP, PBM or XBM image")?;
    let decoder = reader.into_decoder().context("the image is broken or too large")?;
    let (width, height) = decoder.dimensions();
    let pixels = u64::from(width) * u64::from(height);
    ensure!(
        pixels <= MOST_PIXELS,
        "the image is too large: {width}x{height}; the limit is 65 megapixels"
    );
    ensure!(pixels > 0, "the image is empty");
    Ok((format, decoder))
}

/// `None` unless the file is of a kind that has frames.
fn frames_of(file: &[u8], most: usize) -> Result<Option<Frames<'_>>> {
    let (format, decoder) = open(file)?;
    let (width, height) = decoder.dimensions();
    let source = Cursor::new(file);
    Ok(match format {
        ImageFormat::Gif => {
            check_length(count_gif_frames(file)?.min(most), u64::from(width) * u64::from(height))?;
            let mut decoder = GifDecoder::new(source)?;
            decoder.set_limits(Limits::default())?;
            Some(decoder.into_frames())
        }
        ImageFormat::Png => {
            let decoder = PngDecoder::with_limits(source, Limits::default())?;
            decoder
                .is_apng()?
                .then(|| decoder.apng())
                .transpose()?
                .map(AnimationDecoder::into_frames)
        }
        ImageFormat::WebP => Some(WebPDecoder::new(source)?)
            .filter(WebPDecoder::has_animation)
            .map(AnimationDecoder::into_frames),
        _ => None,
    })
}

fn decode_still(file: &[u8]) -> Result<DynamicImage> {
    if xbm::is_xbm(file) {
        return Ok(xbm::decode(file)?.into());
    }
    let (format, mut decoder) = open(file)?;
    // The decoder would fill the missing part with grey.
    if format == ImageFormat::Jpeg && !jpeg_is_whole(file) {
        bail!("the image is broken: the JPEG data is cut short");
    }
    let orientation = decoder.orientation().context("the image is broken")?;
    let mut image = DynamicImage::from_decoder(decoder).context("the image is broken")?;
    image.apply_orientation(orientation);
    Ok(image)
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
