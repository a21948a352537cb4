//! Cuts a stream of PBM, PGM or PPM images into single ones.

use std::io::{BufRead, Read};

use anyhow::{Context, Result, bail, ensure};

const LARGEST_IMAGE: u64 = 64 << 20;
const CUT_SHORT: &str = "the image is broken: it is cut short";

/// The next image as a file of its own, or `None` at the end. No byte after it is waited for,
/// except the one that ends the last number of a plain-text image.
pub fn next_image(input: &mut impl BufRead) -> Result<Option<Vec<u8>>> {
    let Some(first) = next_visible(input)? else { return Ok(None) };
    let kind = match (first, next_byte(input)?) {
        (b'P', Some(kind @ b'1'..=b'6')) => kind,
        _ => bail!("not a PBM, PGM or PPM image"),
    };
    let (width, height) = (number(input)?, number(input)?);
    let mut file = format!("P{}\n{width} {height}\n", char::from(kind)).into_bytes();
    let brightest = if matches!(kind, b'1' | b'4') { 1 } else { number(input)? };
    if !matches!(kind, b'1' | b'4') {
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
                file.extend(format!("{} ", number(input)?).bytes());
            }
        }
        _ => {
            let bytes = if kind == b'4' {
                width.div_ceil(8) * height
            } else {
                samples * if brightest > 255 { 2 } else { 1 }
            };
            ensure!(input.take(bytes).read_to_end(&mut file)? as u64 == bytes, CUT_SHORT);
        }
    }
    Ok(Some(file))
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

/// Takes the one byte after it too.
fn number(input: &mut impl BufRead) -> Result<u64> {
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
    Ok(value)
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
    fn a_broken_stream_says_why() {
        for (stream, cause) in [
            ("P5 2 2 255 ab", "cut short"),
            ("GIF89a", "not a PBM"),
            ("P6 60000 60000 255 ", "too large"),
            ("P4 x", "missing"),
        ] {
            assert!(
                next_image(&mut stream.as_bytes()).unwrap_err().to_string().contains(cause),
                "{stream}"
            );
        }
    }
}
