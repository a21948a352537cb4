//! Every glyph, and what counts as one character.

use std::collections::HashMap;

use embedded_graphics::prelude::Point;
use oledpi::{
    devices::oled::Panel,
    display::{Font, Frame, Terminal},
};
use oledpi_mock::Picture;
use unicode_normalization::UnicodeNormalization;

use crate::rig::picture_of;

const FONTS: [Font; 2] = [Font::WIDE, Font::NARROW];

fn printed(font: Font, text: &str) -> Frame {
    let mut terminal = Terminal::with_font(Frame::new(Panel::SSD1306_128X32), font);
    terminal.print(text);
    terminal.release()
}

/// Each character that shows as something of its own.
fn repertoire(font: Font) -> Vec<char> {
    let others = [printed(font, "日"), printed(font, "")];
    ('!'..'\u{2600}')
        .filter(|&letter| letter.nfc().eq([letter]))
        .filter(|letter| !others.contains(&printed(font, &letter.to_string())))
        .collect()
}

#[test]
fn both_fonts_have_european_letters_and_common_marks() {
    let wanted = ('À'..='ſ').chain('Ѐ'..='џ').chain("ҐґȘșȚțόύώ€←↑→↓‘’“”„–—…•№™".chars());
    for font in FONTS {
        let known = repertoire(font);
        assert_eq!(String::from_iter(wanted.clone().filter(|letter| !known.contains(letter))), "");
    }
}

#[test]
fn letters_that_differ_by_their_accent_look_different() {
    let mut twins = Vec::new();
    for font in FONTS {
        let mut seen = HashMap::new();
        // Cedilla and comma below are one accent at this size, and Romanian uses both.
        for letter in repertoire(font)
            .into_iter()
            .filter(|letter| letter.is_alphabetic() && !"ȘșȚț".contains(*letter))
        {
            let looks =
                (letter.nfd().next(), Vec::from_iter(printed(font, &letter.to_string()).bytes()));
            twins.extend(
                seen.insert(looks, letter).map(|twin| format!("{twin}{letter} {}", font.cell())),
            );
        }
    }
    assert_eq!(twins, [""; 0]);
}

#[test]
fn a_letter_and_its_accent_look_like_the_accented_letter() {
    for font in FONTS {
        for letter in repertoire(font) {
            // At the end of a row, where the cursor is about to wrap.
            let whole = format!("{:>1$}x", letter, 128 / font.cell().width as usize);
            assert!(
                printed(font, &String::from_iter(whole.nfd())) == printed(font, &whole),
                "{letter}"
            );
        }
    }
}

#[test]
fn what_a_reader_sees_as_one_character_takes_one_cell() {
    for (text, like) in [
        ("a❤\u{FE0F}b", "a日b"),
        ("a👨\u{200D}👩\u{200D}👧\u{200D}👦b", "a日b"),
        ("👍🏽🇵🇱🇺🇦!", "日日日!"),
        ("🏳\u{FE0F}\u{200D}🌈🏴\u{E0067}\u{E007F}", "日日"),
        ("\u{1112}\u{1161}\u{11AB}か\u{3099}", "日日"),
        ("a\u{200B}b\u{AD}c\u{FEFF}d\u{200D}e\u{202C}", "abcde"),
        ("1\u{A0}2\u{2009}3\u{202F}4\u{3000}5", "1 2 3 4 5"),
        ("\u{301}q\u{301}1\u{FE0F}\u{20E3}", "q1"),
        ("cafe\u{301}s", "cafés"),
        ("\u{2126}\u{212A}\u{212B}", "\u{3A9}K\u{C5}"),
        ("\u{939}\u{93F}\u{902}\u{BA8}\u{BBF}\u{5E9}\u{5C1}", "日日日"),
    ] {
        assert_eq!(
            picture_of(&printed(Font::WIDE, text)),
            picture_of(&printed(Font::WIDE, like)),
            "{text:?}"
        );
        let mut line = Frame::new(Panel::SSD1306_128X32);
        line.write_at((0, 0), Font::WIDE, text);
        assert!(line == printed(Font::WIDE, like), "{text:?}");
    }
    assert!(printed(Font::WIDE, "e\n\u{301}e\x1b[D\u{301}") == printed(Font::WIDE, "e\ne"));
}

/// `OLEDPI_ACCEPT=1` draws it anew.
#[test]
fn the_manuals_sheet_has_every_glyph() {
    const ACROSS: usize = 32;
    let glyphs = FONTS.map(|font| {
        Vec::from_iter(
            repertoire(Font::WIDE).iter().map(|letter| printed(font, &letter.to_string())),
        )
    });
    let sheet = Picture::from_fn(ACROSS * 17 + 8, glyphs[0].len().div_ceil(ACROSS) * 10, |x, y| {
        let (font, x, pitch) =
            if x < ACROSS * 10 + 8 { (0, x, 10) } else { (1, x - ACROSS * 10 - 8, 7) };
        let glyph = glyphs[font].get(y / 10 * ACROSS + x / pitch).filter(|_| x / pitch < ACROSS);
        glyph.is_some_and(|glyph| glyph.is_lit(Point::new((x % pitch) as i32, (y % 10) as i32 - 1)))
    })
    .scaled(2);
    let path =
        std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/pictures/glyphs.png"));
    if std::env::var_os("OLEDPI_ACCEPT").is_some() {
        oledpi_tool::pictures::files::save_picture(&sheet, path).unwrap();
    }
    let file = std::fs::read(path).unwrap();
    let read = oledpi_tool::pictures::convert::convert_first(
        &file,
        (sheet.width, sheet.height),
        Default::default(),
    );
    assert!(read.unwrap() == sheet);
}
