//! Text as pixels. The library's own tests check its terminal against the font.

use oledpi::{
    devices::oled::Panel,
    display::{Font, Frame, Terminal},
};
use oledpi_mock::Picture;

pub const MICRO: (usize, usize) = (64, 48);

/// `text` at the top left of a picture, clipped rather than wrapped.
pub fn text_in(font: Font, (width, height): (usize, usize), text: &str) -> Picture {
    let mut frame = Frame::new(Panel::SSD1306_128X64);
    Terminal::with_font(&mut frame, font).print(text);
    let whole = Picture::from_pages(128, 64, &frame.bytes().collect::<Vec<_>>()).unwrap();
    Picture::from_fn(width, height, |x, y| whole.is_lit(x, y))
}

/// On the micro OLED, in the usual font.
pub fn text(text: &str) -> Picture {
    text_in(Font::WIDE, MICRO, text)
}

/// Whether `words` stand anywhere in the picture, in either plain font.
pub fn shows(picture: &Picture, words: &str) -> bool {
    [Font::NARROW, Font::WIDE].into_iter().any(|font| shows_in(font, picture, words))
}

/// Whether `words` stand anywhere in the picture, plain or inverse.
pub fn shows_in(font: Font, picture: &Picture, words: &str) -> bool {
    let (width, height) = (font.width_of(words) as usize, font.cell().height as usize);
    let wanted = text_in(font, (width, height), words);
    let is_at = |left: usize, top: usize, inverse: bool| {
        (0..height * width).all(|at| {
            let (x, y) = (at / height, at % height);
            picture.is_lit(left + x, top + y) == (wanted.is_lit(x, y) != inverse)
        })
    };
    let mut corners = (0..picture.width).flat_map(|x| (0..picture.height).map(move |y| (x, y)));
    corners.any(|(x, y)| is_at(x, y, false) || is_at(x, y, true))
}
