//! A 1-bit picture, as bytes and as text.

use std::fmt;

/// A 1-bit picture. Its `Debug` form is the picture itself, so a failed comparison shows both.
#[derive(Clone, PartialEq, Eq)]
pub struct Picture {
    /// In pixels.
    pub width: usize,
    /// In pixels.
    pub height: usize,
    pixels: Vec<bool>,
}

impl Picture {
    /// The picture that is lit wherever `lit(x, y)`.
    pub fn from_fn(width: usize, height: usize, mut lit: impl FnMut(usize, usize) -> bool) -> Self {
        let pixels = (0..width * height).map(|index| lit(index % width, index / width)).collect();
        Self { width, height, pixels }
    }

    /// Outside the picture nothing is lit.
    pub fn is_lit(&self, x: usize, y: usize) -> bool {
        x < self.width && y < self.height && self.pixels[y * self.width + x]
    }

    /// How many pixels are lit.
    pub fn count_lit(&self) -> usize {
        self.pixels.iter().filter(|&&lit| lit).count()
    }

    /// Row by row.
    pub fn pixels(&self) -> &[bool] {
        &self.pixels
    }

    /// From the bytes of [`to_pages`](Self::to_pages), if their number is right.
    pub fn from_pages(width: usize, height: usize, bytes: &[u8]) -> Option<Self> {
        let lit = |x: usize, y: usize| bytes[y / 8 * width + x] >> (y % 8) & 1 == 1;
        (height.is_multiple_of(8) && bytes.len() * 8 == width * height)
            .then(|| Self::from_fn(width, height, lit))
    }

    /// Rows of 8 pixels from the top, a byte for each column, with bit 0 on top.
    pub fn to_pages(&self) -> Vec<u8> {
        let byte =
            |x, page| (0..8).map(|bit| u8::from(self.is_lit(x, page * 8 + bit)) << bit).sum();
        (0..self.width * self.height.div_ceil(8))
            .map(|i| byte(i % self.width, i / self.width))
            .collect()
    }

    /// Binary PBM, with 1 for lit.
    pub fn to_pbm(&self) -> Vec<u8> {
        let mut file = format!("P4\n{} {}\n", self.width, self.height).into_bytes();
        for row in self.pixels.chunks(self.width) {
            let pack = |eight: &[bool]| {
                (0..).zip(eight).map(|(i, &lit)| u8::from(lit) << (7 - i)).sum::<u8>()
            };
            file.extend(row.chunks(8).map(pack));
        }
        file
    }

    /// Each picture in a run of binary PBM images without comments, as `to_pbm` writes them.
    pub fn all_from_pbm(mut file: &[u8]) -> Option<Vec<Self>> {
        let mut pictures = Vec::new();
        while !file.is_empty() {
            let fields: Vec<_> = file.splitn(4, u8::is_ascii_whitespace).collect();
            let [b"P4", width, height, rest] = fields[..] else { return None };
            let number = |text| Some(usize::from(str::from_utf8(text).ok()?.parse::<u16>().ok()?));
            let (width, height) = (number(width)?, number(height)?);
            let stride = width.div_ceil(8);
            let (rows, rest) = rest.split_at_checked(stride * height)?;
            let lit = |x: usize, y: usize| rows[y * stride + x / 8] << (x % 8) & 0x80 != 0;
            pictures.push(Self::from_fn(width, height, lit));
            file = rest;
        }
        Some(pictures)
    }

    /// A quarter turn clockwise.
    pub fn turned(&self) -> Self {
        Self::from_fn(self.height, self.width, |x, y| self.is_lit(y, self.height - 1 - x))
    }

    /// Each pixel as a square of `scale`.
    pub fn scaled(&self, scale: usize) -> Self {
        Self::from_fn(self.width * scale, self.height * scale, |x, y| {
            self.is_lit(x / scale, y / scale)
        })
    }

    /// In a box, two pixels to a character.
    pub fn to_blocks(&self) -> Vec<String> {
        self.boxed((1, 2), |x, y| {
            [' ', '▀', '▄', '█']
                [usize::from(self.is_lit(x, y)) + 2 * usize::from(self.is_lit(x, y + 1))]
        })
    }

    /// In a box, eight pixels to a character, for a small terminal.
    pub fn to_braille(&self) -> Vec<String> {
        const DOTS: [(usize, usize); 8] =
            [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
        self.boxed((2, 4), |x, y| {
            let dots = (0..)
                .zip(DOTS)
                .map(|(bit, (dx, dy))| u32::from(self.is_lit(x + dx, y + dy)) << bit);
            char::from_u32(0x2800 + dots.sum::<u32>()).unwrap_or(' ')
        })
    }

    fn boxed(&self, cell: (usize, usize), character: impl Fn(usize, usize) -> char) -> Vec<String> {
        let rule = "─".repeat(self.width.div_ceil(cell.0));
        let rows = (0..self.height).step_by(cell.1).map(|y| {
            let row: String = (0..self.width).step_by(cell.0).map(|x| character(x, y)).collect();
            format!("│{row}│")
        });
        [format!("┌{rule}┐")].into_iter().chain(rows).chain([format!("└{rule}┘")]).collect()
    }
}

impl fmt::Debug for Picture {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "\n{}\n", self.to_blocks().join("\n"))
    }
}
