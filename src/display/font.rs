//! Fonts. The built-in ones have the format of a font file, which docs/inside/formats.md describes.

use core::{fmt, ops::RangeInclusive};

use embedded_graphics_core::{prelude::*, primitives::Rectangle};

use super::Frame;

const MARK: [u8; 8] = *b"OLEDFNT1";
const HEADER: usize = 24;
/// Each bit of the code's low byte is a dot.
const BRAILLE: RangeInclusive<char> = '\u{2800}'..='\u{28FF}';
/// A run of neighbouring characters: the first, how many, the cells that each takes, and where their pixels are.
type Run = [u8; 12];

/// Each is a `static` of its own, so that the linker drops those that a program does not use.
macro_rules! built_in {
    ($name:literal) => {{
        const LENGTH: usize = include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".fnt")).len();
        static BYTES: [u8; LENGTH] = *include_bytes!(concat!(env!("OUT_DIR"), "/", $name, ".fnt"));
        Font::from_bytes(&BYTES).expect("the build script has made a font")
    }};
}

/// A font of fixed cells, in which a wide character takes two.
///
/// Where it has no room for a letter's mark, it leaves the mark off. Every font draws Braille. Any other
/// character that it lacks is drawn as an inverse question mark.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Font {
    width: u8,
    height: u8,
    scale: u8,
    bytes: &'static [u8],
}

/// One character's pixels at the plain size: for each band of 8 rows, a byte for each column, with bit 0 on top.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Glyph {
    pub bytes: &'static [u8],
    pub cells: u8,
}

const fn number(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

impl Font {
    /// 8x8 pixels, bold.
    pub const WIDE: Self = built_in!("8x8");
    /// 6x8 pixels, thin: ten characters across the micro OLED.
    pub const NARROW: Self = built_in!("6x8");
    /// 4x6 pixels, for a label that has no room: only Latin-1.
    pub const TINY: Self = built_in!("4x6");
    /// 8x16 pixels. It has Vietnamese too.
    pub const TALL: Self = built_in!("8x16");
    /// 12x16 pixels, for a reading: only the digits and `-.°C?`. A cell is half a digit wide.
    pub const DIGITS_16: Self = built_in!("digits-16");
    /// The same in 18x24 pixels.
    pub const DIGITS_24: Self = built_in!("digits-24");

    /// The font in a file from `oledpi font`, unless that is cut short or is no such file.
    ///
    /// ```ignore
    /// const KOREAN: Font = Font::from_bytes(include_bytes!("korean.fnt")).expect("a font file");
    /// ```
    pub const fn from_bytes(bytes: &'static [u8]) -> Option<Self> {
        if bytes.len() < HEADER
            || number(bytes, 0) != number(&MARK, 0)
            || number(bytes, 4) != number(&MARK, 4)
        {
            return None;
        }
        let (width, height) = (bytes[16], bytes[17]);
        let is_whole = number(bytes, 8) as usize == bytes.len()
            && number(bytes, 20) as usize <= (bytes.len() - HEADER) / size_of::<Run>();
        match (is_whole, width, height) {
            (true, 1..=32, 1..=32) => Some(Self { width, height, scale: 1, bytes }),
            _ => None,
        }
    }

    /// The same font, twice as wide and high.
    pub const fn double_size(self) -> Self {
        self.scaled(2)
    }

    /// The same font at `scale` times its plain size, from 1 to 8.
    pub const fn scaled(self, scale: u8) -> Self {
        let scale = match scale {
            0 => 1,
            1..=8 => scale,
            _ => 8,
        };
        Self { scale, ..self }
    }

    /// The size of one character that is not wide, spacing included.
    pub const fn cell(self) -> Size {
        Size::new(self.width as u32 * self.scale as u32, self.height as u32 * self.scale as u32)
    }

    /// Like `==` for a built-in font, but without going through its bytes.
    pub(super) fn is(self, built_in: Self) -> bool {
        self.scale == built_in.scale && core::ptr::eq(self.bytes, built_in.bytes)
    }

    fn runs(self) -> &'static [Run] {
        &self.bytes[HEADER..].as_chunks().0[..number(self.bytes, 20) as usize]
    }

    /// The bytes may be anything, so each place in them is checked.
    pub(crate) fn glyph(self, character: char) -> Option<Glyph> {
        let runs = self.runs();
        let code = u32::from(character);
        // ASCII is in the first.
        let is_later = runs.get(1).is_some_and(|second| number(second, 0) <= code);
        let run = runs.get(if is_later {
            runs.partition_point(|run| number(run, 0) <= code).checked_sub(1)?
        } else {
            0
        })?;
        let count = u16::from_le_bytes([run[4], run[5]]);
        let cells = run[6].clamp(1, 2);
        let place = code.checked_sub(number(run, 0)).filter(|&place| place < count.into())?;
        let length = usize::from(self.width * cells) * usize::from(self.height.div_ceil(8));
        let bytes = self
            .bytes
            .get(number(run, 8) as usize..)?
            .get(place as usize * length..)?
            .get(..length)?;
        Some(Glyph { bytes, cells })
    }

    pub(crate) fn has(self, character: char) -> bool {
        self.glyph(character).is_some() || BRAILLE.contains(&character)
    }

    /// All that it has, in order.
    #[cfg(all(pi_layers, not(bare_metal)))]
    pub(crate) fn characters(self) -> impl DoubleEndedIterator<Item = char> {
        let codes =
            |run: &Run| number(run, 0)..number(run, 0).saturating_add(number(run, 4) & 0xFFFF);
        self.runs().iter().flat_map(codes).filter_map(char::from_u32)
    }

    /// How many cells a character takes.
    pub(crate) fn cells_of(self, character: char) -> u32 {
        self.glyph(character).map_or(1, |glyph| glyph.cells.into())
    }

    /// Draws one character, background included, with its top left at `corner`. Returns its cells.
    pub(crate) fn draw(
        self,
        frame: &mut Frame,
        corner: Point,
        character: char,
        inverse: bool,
    ) -> u32 {
        let found = self.glyph(character);
        if found.is_none() && BRAILLE.contains(&character) {
            self.draw_braille(frame, corner, character as u8 ^ if inverse { u8::MAX } else { 0 });
            return 1;
        }
        let Some(glyph) = found.or_else(|| self.glyph('?').filter(|glyph| glyph.cells == 1)) else {
            let Ok(()) = frame.fill_solid(&Rectangle::new(corner, self.cell()), (!inverse).into());
            return 1;
        };
        let flip = if inverse == found.is_some() { u8::MAX } else { 0 };
        for (top, band) in (0..self.height)
            .step_by(8)
            .zip(glyph.bytes.chunks(usize::from(self.width * glyph.cells)))
        {
            for (left, piece) in (0..).step_by(8).zip(band.chunks(8)) {
                let mut columns = [0; 8];
                columns.iter_mut().zip(piece).for_each(|(column, byte)| *column = byte ^ flip);
                let corner = corner + Point::new(left, top.into()) * i32::from(self.scale);
                self.draw_piece(frame, corner, &columns[..piece.len()], (self.height - top).min(8));
            }
        }
        glyph.cells.into()
    }

    /// Each dot fills its eighth of the cell, so that the graphs which terminals draw with them are unbroken.
    fn draw_braille(self, frame: &mut Frame, corner: Point, dots: u8) {
        const PLACES: [(u32, u32); 8] =
            [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)];
        let edge = |x: u32, y: u32| {
            self.cell().component_mul(Size::new(x, y)).component_div(Size::new(2, 4))
        };
        for (bit, (x, y)) in PLACES.into_iter().enumerate() {
            let dot = Rectangle::new(corner + edge(x, y), edge(x + 1, y + 1) - edge(x, y));
            let Ok(()) = frame.fill_solid(&dot, (dots >> bit & 1 == 1).into());
        }
    }

    fn draw_piece(self, frame: &mut Frame, corner: Point, columns: &[u8], rows: u8) {
        if let (1, 8, Ok((x, y))) = (self.scale, rows, corner.try_into()) {
            return frame.put_cell(x, y, columns);
        }
        let scale = i32::from(self.scale);
        let dot = Size::new_equal(self.scale.into());
        for (x, &column) in (0..).zip(columns) {
            for y in 0..rows.into() {
                let dot = Rectangle::new(corner + Point::new(x, y) * scale, dot);
                let Ok(()) = frame.fill_solid(&dot, (column >> y & 1 == 1).into());
            }
        }
    }
}

impl fmt::Debug for Font {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { width, height, scale, .. } = self;
        write!(f, "Font({width}x{height} at scale {scale})")
    }
}
