//! Cuts a stream of PBM, PGM or PPM images into single ones.

use std::io::{BufRead, Read};

use anyhow::{Context, Result, bail, ensure};

const LARGEST_IMAGE: u64 = 64 << 20;
const CUT_SHORT: &str = "the image is broken: it is cut short";
pub const SAVED_AS_TEXT: &str = "the image is broken: its lines end in CRLF, and it is longer than \
                                 its header says; write it in binary mode, not as text";

/// The next image as a file of its own, or `None` at the end. No byte after it is waited for,
/// except the one that ends the last number of a plain-text image, and where a CRLF leaves doubt.
pub fn next_image(input: &mut impl BufRead) -> Result<Option<Vec<u8>>> {
    let Some(first) = next_visible(input)? else { return Ok(None) };
    let kind = match (first, next_byte(input)?) {
        (b'P', Some(kind @ b'1'..=b'6')) => kind,
        _ => bail!("not a PBM, PGM or PPM image"),
    };
    let has_crlf_lines = input.fill_buf()?.starts_with(b"\r");
    let ((width, _), (height, mut last_byte)) = (number(input)?, number(input)?);
    let mut file = format!("P{}\n{width} {height}\n", char::from(kind)).into_bytes();
    let mut brightest = 1;
    if !matches!(kind, b'1' | b'4') {
        (brightest, last_byte) = number(input)?;
        file.extend(format!("{brightest}\n").bytes());
    }
    let samples = width * height * if matches!(kind, b'3' | b'6') { 3 } else { 1 };
    ensure!(samples <= LARGEST_IMAGE, "the image is too large: {width}x{height}");

    match kind {
        b'1' => {
            for _ in 0..samples {
                file.push(next_visible(input)?.context(CUT_SHORT)?);
            }
        }
        b'2' | b'3' => {
            for _ in 0..samples {
                file.extend(format!("{} ", number(input)?.0).bytes());
            }
        }
        _ => {
            let bytes = if kind == b'4' {
                width.div_ceil(8) * height
            } else {
                samples * if brightest > 255 { 2 } else { 1 }
            };
            let may_end_in_crlf = last_byte == Some(b'\r') && input.fill_buf()?.starts_with(b"\n");
            let mut pixels = Vec::new();
            ensure!(input.take(bytes).read_to_end(&mut pixels)? as u64 == bytes, CUT_SHORT);
            // By the format, one byte ends the header. So the LF is a pixel, if the length fits that.
            if may_end_in_crlf && bytes > 0 && (has_crlf_lines || !is_between_images(input)?) {
                pixels.remove(0);
                pixels.push(next_byte(input)?.context(CUT_SHORT)?);
                // Whatever gave the header its CRs may have put some among the pixels too.
                ensure!(!pixels.contains(&b'\r') || is_between_images(input)?, SAVED_AS_TEXT);
            }
            file.extend(pixels);
        }
    }
    Ok(Some(file))
}

fn is_between_images(input: &mut impl BufRead) -> Result<bool> {
    Ok(matches!(input.fill_buf()?, [] | [b'P', b'1'..=b'6', ..]))
}

fn next_byte(input: &mut impl BufRead) -> Result<Option<u8>> {
    Ok(input.bytes().next().transpose()?)
}

/// Passes over white space and comments.
fn next_visible(input: &mut impl BufRead) -> Result<Option<u8>> {
    loop {
        match next_byte(input)? {
            Some(b'#') => drop(input.skip_until(b'\n')?),
            Some(byte) if byte.is_ascii_whitespace() => {}
            other => return Ok(other),
        }
    }
}

/// With the one byte after it.
fn number(input: &mut impl BufRead) -> Result<(u64, Option<u8>)> {
    let mut byte = next_visible(input)?;
    ensure!(byte.context(CUT_SHORT)?.is_ascii_digit(), "the image is broken: a number is missing");
    let mut value = 0;
    while let Some(digit @ b'0'..=b'9') = byte {
        value = value * 10 + u64::from(digit - b'0');
        ensure!(
            value <= u16::MAX.into(),
            "the image is broken or too large: a number is over 65535"
        );
        byte = next_byte(input)?;
    }
    if byte == Some(b'#') {
        input.skip_until(b'\n')?;
    }
    Ok((value, byte))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_ends_where_it_should() {
        let mut stream = &b"P4 9 1\n\n#P5 # grey\n1 1 256\n\0\x01\nP1 2 1 10P2 1 1 9 7\nP6 1 1 255 abcP3 1 1 9 1 2 3"[..];
        for image in [
            "P4\n9 1\n\n#",
            "P5\n1 1\n256\n\0\x01",
            "P1\n2 1\n10",
            "P2\n1 1\n9\n7 ",
            "P6\n1 1\n255\nabc",
            "P3\n1 1\n9\n1 2 3 ",
        ] {
            assert_eq!(next_image(&mut stream).unwrap().unwrap(), image.as_bytes());
        }
        assert!(next_image(&mut stream).unwrap().is_none());
    }

    #[test]
    fn a_crlf_header_is_told_by_the_length() {
        for (mut stream, pixels) in [
            (&b"P4\r\n8 2\r\n\xff\x81"[..], b"\xff\x81"),
            (b"P4 8 2\r\n\xffP", b"\xffP"),
            (b"P4\r\n8 2\r\n\r\nP4 8 1 a", b"\r\n"),
            (b"P5\r\n2 1\r\n255\r\nab", b"ab"),
            (b"P4 8 2\r\n\xff", b"\n\xff"),
            (b"P4 8 2\r\n\xffP4 8 1 a", b"\n\xff"),
        ] {
            assert!(next_image(&mut stream).unwrap().unwrap().ends_with(pixels), "{pixels:?}");
            assert!(is_between_images(&mut stream).unwrap());
        }
    }

    #[test]
    fn a_broken_stream_says_why() {
        for (stream, cause) in [
            ("P5 2 2 255 ab", "cut short"),
            ("GIF89a", "not a PBM"),
            ("P6 60000 60000 255 ", "too large"),
            ("P4 x", "missing"),
            ("P4\r\n8 2\r\na", "cut short"),
            ("P4\r\n8 2\r\na\r\n", "binary mode"),
        ] {
            assert!(
                next_image(&mut stream.as_bytes()).unwrap_err().to_string().contains(cause),
                "{stream}"
            );
        }
    }
}
