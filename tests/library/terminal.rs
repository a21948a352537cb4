//! The terminal, read back from its pixels.

use font8x8::{BASIC_FONTS, BLOCK_FONTS, BOX_FONTS, GREEK_FONTS, LATIN_FONTS, UnicodeFonts};
use oledpi::{
    devices::oled::Panel,
    display::{Font, Frame, Rotation, Terminal},
};
use oledpi_mock::Picture;
use proptest::{prelude::*, sample::select};

use crate::{drawing::frames, rig::picture_of, seeded};

const FONTS: [Font; 4] =
    [Font::WIDE, Font::NARROW, Font::WIDE.double_size(), Font::NARROW.double_size()];

fn printed_in(font: Font, text: &str) -> Picture {
    let mut terminal = Terminal::with_font(Frame::new(Panel::SSD1306_64X32), font);
    terminal.print(text);
    picture_of(terminal.screen())
}

/// On eight columns and four rows.
fn printed(text: &str) -> Picture {
    printed_in(Font::WIDE, text)
}

/// Rows parted by `|`, straight from the font's crate.
fn expected(rows: &str) -> Picture {
    let rows: Vec<Vec<char>> = rows.split('|').map(|row| row.chars().collect()).collect();
    let fonts: [&dyn UnicodeFonts; 5] =
        [&BASIC_FONTS, &LATIN_FONTS, &GREEK_FONTS, &BOX_FONTS, &BLOCK_FONTS];
    Picture::from_fn(64, 32, |x, y| {
        let character = rows.get(y / 8).and_then(|row| row.get(x / 8)).unwrap_or(&' ');
        fonts.iter().find_map(|font| font.get(*character)).unwrap()[y % 8] >> (x % 8) & 1 == 1
    })
}

#[test]
fn text_wraps_scrolls_and_obeys_control_characters() {
    for (text, rows) in [
        ("Hello", "Hello"),
        ("123456789", "12345678|9"),
        ("12345678\nnext", "12345678|next"),
        ("12345678\r\nnext", "12345678|next"),
        ("a\n\nb", "a||b"),
        ("1\n2\n3\n4\n5", "2|3|4|5"),
        ("1\n2\n3\n12345678", "1|2|3|12345678"),
        ("abc\rX", "Xbc"),
        ("abc\x08X", "abX"),
        ("\x08a", "a"),
        ("a\tb", "a|b"),
        ("old\x0cnew", "new"),
        ("a\x07\0b", "ab"),
        ("é°ÿΩπ\n╔═╗▀█░", "é°ÿΩπ|╔═╗▀█░"),
    ] {
        assert_eq!(printed(text), expected(rows), "{text:?}");
    }
}

#[test]
fn escape_sequences_move_and_erase() {
    for (text, rows) in [
        ("\x1b[2;3HX", "|  X"),
        ("\x1b[99;999HX", "|||       X"),
        ("ab\x1b[HX", "Xb"),
        ("a\x1b[2Bb\x1b[Ac\x1b[3Dd\x1b[3Ce", "a|d c e| b"),
        ("ab\x1b[sc\nd\x1b[uX", "abX|d"),
        ("abcd\x1b[2G\x1b[K", "a"),
        ("abcd\x1b[2G\x1b[1K", "  cd"),
        ("ab\ncd\x1b[2K", "ab"),
        ("ab\ncd\nef\x1b[2;2H\x1b[J", "ab|c"),
        ("ab\ncd\nef\x1b[2;1H\x1b[1J", "| d|ef"),
        ("ab\ncd\x1b[2JX", "|  X"),
        ("\x1b[1;31ma\x1b[38;5;7mb\x1b[?25lc\x1b]0;title\x07d\x1b(Be", "abcde"),
        ("a\x1b[12\nb", "a|b"),
        ("\x1b[38;2;9;9;9;48;2;7;1;1mX\x1b[58;5;7mY\x1b[4:3mZ", "XYZ"),
        ("a\x1bP+q54\x1b\\b\x1b_x\ty\x1b\\c", "abc"),
        ("\x1b]8;;file://x\x07name\x1b]8;;\x1b\\", "name"),
        ("a\x1b]0;unfinished\nb\x1b[1\x18c", "a|bc"),
        ("keep\x1b[3J", "keep"),
        ("a\u{9B}31mb\u{9D}0;title\u{9C}c\u{90}+q\x1b\\d", "abcd"),
        ("a\x0bb\u{85}c\x1bEd", "a|b|c|d"),
        ("\x1b[7m\x1b[38:2::7:7:7;27;4:7mX", "X"),
    ] {
        assert_eq!(printed(text), expected(rows), "{text:?}");
    }
}

#[test]
fn inverse_text_and_the_replacement_glyph() {
    let first_inverted = |rows| {
        let plain = expected(rows);
        Picture::from_fn(64, 32, |x, y| plain.is_lit(x, y) != (x < 8 && y < 8))
    };
    assert_eq!(printed("\x1b[7ma\x1b[0mb"), first_inverted("ab"));
    assert_eq!(printed("\x1b[7ma\x1b[27mb"), first_inverted("ab"));
    assert_eq!(printed("日b"), first_inverted("?b"));
}

#[test]
fn double_size_doubles_each_pixel() {
    for font in [Font::WIDE, Font::NARROW] {
        let small = printed_in(font, "Ag\n#é");
        let doubled = Picture::from_fn(64, 32, |x, y| small.is_lit(x / 2, y / 2));
        assert_eq!(printed_in(font.double_size(), "Ag\n#é"), doubled);
    }
}

#[test]
fn narrow_glyphs_are_distinct_and_ten_fit_a_row() {
    let glyphs: Vec<_> = ('!'..='~').map(|c| printed_in(Font::NARROW, &c.to_string())).collect();
    for (index, glyph) in glyphs.iter().enumerate() {
        assert!(glyph.count_lit() > 0 && !glyphs[..index].contains(glyph), "{glyph:?}");
    }
    let replacement = printed_in(Font::NARROW, "日");
    for text in ["é", "°", "Ω", "╔", "█"] {
        let glyph = printed_in(Font::NARROW, text);
        assert!(glyph.count_lit() > 0 && glyph != replacement, "{text}");
    }
    assert_eq!(printed_in(Font::NARROW, "0123456789A"), printed_in(Font::NARROW, "0123456789\nA"));
}

const ESCAPE_SOUP: &str =
    "(\x1b\\[[0-9;?]{0,24}[@-~]|\x1b.|[\x00-\x1f]|[ -~]{1,12}|[\u{80}-\u{2600}]|.){0,40}";

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn any_text_draws_the_same_however_it_is_split(frame in frames(), font in select(&FONTS[..]), text in ESCAPE_SOUP) {
        let [mut whole, mut split] = [(); 2].map(|()| Terminal::with_font(frame.clone(), font));
        whole.print(&text);
        text.chars().for_each(|character| split.print(&character.to_string()));
        prop_assert_eq!(whole.screen(), split.screen());
    }

    #[test]
    fn after_any_text_a_line_end_and_a_form_feed_start_afresh(text in ESCAPE_SOUP) {
        prop_assert_eq!(printed(&format!("{text}\n\x0cok")), expected("ok"));
    }

    #[test]
    fn text_looks_the_same_at_every_rotation(font in select(&FONTS[..]), text in ESCAPE_SOUP) {
        let pictures = [0, 180, 90, 270].map(|degrees| {
            let mut frame = Frame::new(Panel::SSD1306_72X40);
            frame.set_rotation(Rotation::from_degrees(degrees).unwrap());
            Terminal::with_font(&mut frame, font).print(&text);
            picture_of(&frame)
        });
        prop_assert_eq!((&pictures[0], &pictures[2]), (&pictures[1], &pictures[3]));
    }
}

#[test]
fn every_font_draws_braille_as_eighths_of_a_cell() {
    const DOTS: [[u32; 2]; 4] = [[1, 4], [2, 5], [3, 6], [7, 8]];
    for font in [Font::WIDE, Font::NARROW, Font::TALL, Font::NARROW.double_size()] {
        let (width, height) = (font.cell().width as usize, font.cell().height as usize);
        for bits in 0..=255 {
            let has =
                |x: usize, y: usize| bits >> (DOTS[y * 4 / height][x * 2 / width] - 1) & 1 == 1;
            let wanted = Picture::from_fn(64, 32, |x, y| {
                (width..2 * width).contains(&x) && y < height && has(x - width, y)
            });
            assert_eq!(
                printed_in(font, &format!("\u{2800}{}", char::from_u32(0x2800 + bits).unwrap())),
                wanted
            );
        }
    }
}
