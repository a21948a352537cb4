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

const FONTS: [Font; 3] = [Font::WIDE, Font::NARROW, Font::TALL];

/// The languages that docs/text.md promises, each with its small letters beyond ASCII.
const LANGUAGES: &str = "Albanian:çë Basque:ñ Belarusian:абвгдеёжзійклмнопрстуўфхцчшыьэюяʼ Bulgarian:щъѝѐ \
    Catalan:àçéèíïŀóòúü· Croatian:čćđšž Czech:áčďéěíňóřšťúůýž Danish:æøåé Dutch:éëïóöüĳ Esperanto:ĉĝĥĵŝŭ \
    Estonian:äöõüšž Faroese:áðíóúýæø Finnish:åäöšž French:àâæçéèêëîïôœùûüÿ German:äöüßẞ \
    Greek:αβγδεζηθικλμνξοπρσςτυφχψωάέήίόύώϊϋΐΰ Hungarian:áéíóöőúüű Icelandic:áðéíóúýþæö Irish:áéíóú \
    Italian:àèéìîòóù Latvian:āčēģīķļņšūž Lithuanian:ąčęėįšųūž Macedonian:ѓѕјљњќџѐѝ Maltese:ċġħżàèìòù \
    Norwegian:æøåéèêóòô Polish:ąćęłńóśźż Portuguese:áâãàçéêíóôõú Romanian:ăâîșțşţ \
    Russian:абвгдеёжзийклмнопрстуфхцчшщъыьэюя Sami:áčđŋšŧž Serbian:ђјљњћџ Slovak:áäčďéíĺľňóôŕšťúýž Slovene:čšž \
    Spanish:áéíñóúü¿¡ Swedish:åäöé Turkish:çğıİöşüâîû Ukrainian:ґєіїʼ Welsh:âêîôûŵŷàèìòùẁỳáéíóúẃýäëïöüẅÿ";

/// Signs that are written alike, or that have no room to differ.
const ALIKE: &str = "AΑА BΒВ CС EΕЕ HΗН IΙІ JЈ KΚК MΜМ NΝ OΟО PΡР SЅ TΤТ XΧХ YΥ ZΖ ËЁ ÏΪЇ ŸΫ ÐĐ ΓГ ΦФ \
    aа bЬ cс eе iі oοо pр sѕ vν xх èѐ ëё ïї óό ĸк µμ ŞȘ şș ŢȚ ţț ´′΄ ʼ’ -‐‑‒–—―−─ _▁ █▉ ▎▏";

fn vietnamese() -> Vec<char> {
    let tones = |vowel: char| {
        ["", "\u{300}", "\u{301}", "\u{303}", "\u{309}", "\u{323}"]
            .map(|tone| format!("{vowel}{tone}"))
    };
    let small = String::from_iter("aăâeêioôơuưy".chars().flat_map(tones)) + "đ";
    (small.to_uppercase() + &small).nfc().collect()
}

fn looks(font: Font, text: impl ToString) -> Vec<u8> {
    printed(font, &text.to_string()).bytes().collect()
}

fn printed(font: Font, text: &str) -> Frame {
    let mut terminal = Terminal::with_font(Frame::new(Panel::SSD1306_128X32), font);
    terminal.print(text);
    terminal.release()
}

/// Each character that shows as something of its own.
fn repertoire(font: Font) -> Vec<char> {
    let has_it = |&letter: &char| {
        letter.nfc().eq([letter]) && font.can_show(letter) && looks(font, letter) != looks(font, "")
    };
    ('!'..'\u{2600}').filter(has_it).collect()
}

#[test]
fn every_font_has_each_letter_of_each_promised_language_in_both_cases() {
    let manual = include_str!("../../docs/text.md");
    for (language, letters) in
        LANGUAGES.split_whitespace().map(|entry| entry.split_once(':').unwrap())
    {
        assert!(manual.contains(language), "{language}");
        for font in FONTS {
            let all = format!(
                "{letters}{}",
                String::from_iter(letters.replace(['ΐ', 'ΰ'], "").to_uppercase().nfc())
            );
            let is_wrong = |&letter: &char| {
                !font.can_show(letter)
                    || ["", "?", "日"].iter().any(|other| looks(font, other) == looks(font, letter))
            };
            assert_eq!(
                String::from_iter(all.chars().filter(is_wrong)),
                "",
                "{language} in {font:?}"
            );
        }
    }
}

#[test]
fn the_tall_font_has_all_that_the_others_have_and_every_tone_distinct() {
    assert_eq!(repertoire(Font::WIDE), repertoire(Font::NARROW));
    assert!(
        Font::TALL
            .can_show(String::from_iter(repertoire(Font::WIDE).into_iter().chain(vietnamese())))
    );
    let pictures = std::collections::HashSet::<_>::from_iter(
        vietnamese().into_iter().map(|letter| looks(Font::TALL, letter)),
    );
    assert_eq!(pictures.len(), 2 * (12 * 6 + 1));
}

#[test]
fn no_two_signs_share_a_picture_by_accident() {
    let mut twins = Vec::new();
    for font in FONTS {
        let mut seen = HashMap::<_, String>::new();
        repertoire(font)
            .into_iter()
            .for_each(|sign| seen.entry(looks(font, sign)).or_default().push(sign));
        let is_meant = |signs: &String| {
            ALIKE.split_whitespace().any(|group| signs.chars().all(|sign| group.contains(sign)))
        };
        let mut found = Vec::from_iter(
            seen.into_values().filter(|signs| signs.chars().count() > 1 && !is_meant(signs)),
        );
        found.sort();
        twins.extend((!found.is_empty()).then(|| format!("{font:?}: {}", found.join(" "))));
    }
    assert_eq!(twins, [""; 0]);
}

/// The file has a line for each character of release 6b18d78, with its columns in both fonts.
#[test]
fn released_glyphs_keep_their_pixels() {
    const MENDED: &str = "¦ºαβεѓ—“‡";
    let mut changed = String::new();
    for line in include_str!("../data/glyphs-6b18d78.txt").lines() {
        let (letter, pixels) = line.split_once(' ').unwrap();
        let columns = [Font::WIDE, Font::NARROW]
            .map(|font| looks(font, letter)[..font.cell().width as usize].to_vec());
        if String::from_iter(columns.concat().iter().map(|column| format!("{column:02x}")))
            != pixels
        {
            changed += letter;
        }
    }
    assert_eq!(changed, MENDED);
}

#[test]
fn equivalent_text_gives_one_picture() {
    let all = ('\u{80}'..'\u{F900}')
        .chain('\u{FB00}'..'\u{FC00}')
        .filter(|&letter| !letter.nfd().eq([letter]));
    for letter in all.filter(|letter| !('각'..'힣').contains(letter)) {
        for font in FONTS {
            // At the end of a row, where the cursor is about to wrap.
            let whole = format!("{:>1$}x", letter, 128 / font.cell().width as usize);
            let forms = [String::from_iter(whole.nfd()), String::from_iter(whole.nfc())];
            assert!(
                forms.iter().all(|form| looks(font, form) == looks(font, &whole)),
                "{letter} {:x}",
                u32::from(letter)
            );
        }
    }
    for form in ["e\u{302}\u{323}", "e\u{323}\u{302}", "ê\u{323}", "ẹ\u{302}"] {
        assert!(looks(Font::TALL, form) == looks(Font::TALL, 'ệ'));
    }
}

#[test]
fn a_mark_that_has_no_room_is_left_off_unless_it_turns_the_meaning() {
    for font in [Font::WIDE, Font::NARROW] {
        assert!(looks(font, "Việt phở ǎ ἄ") == looks(font, "Viêt pho a ά"));
        assert!(looks(font, "≠=\u{338}") == looks(font, "日日"));
    }
}

#[test]
fn words_wrap_whole_unless_they_are_longer_than_a_row() {
    for (text, rows) in [
        ("Backup of the photos finished", "Backup of the\nphotos finished"),
        ("Sixteen letters! and on", "Sixteen letters!\nand on"),
        ("a 0123456789abcdefghij k", "a\n0123456789abcdef\nghij k"),
        ("1\n2\n3\nthe last row scrolls", "2\n3\nthe last row\nscrolls"),
        ("an inverse \x1b[7mreminder", "an inverse\n\x1b[7mreminder"),
        ("at the old cafe\u{301}s\u{301}!", "at the old\ncaféś!"),
        ("Sixteen letters! \nnext", "Sixteen letters!\nnext"),
    ] {
        let mut terminal = Terminal::new(Frame::new(Panel::SSD1306_128X32)).with_word_wrap();
        terminal.clear();
        text.chars().for_each(|character| terminal.print(&character.to_string()));
        assert_eq!(picture_of(terminal.screen()), picture_of(&printed(Font::WIDE, rows)), "{text}");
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
    const ACROSS: usize = 64;
    let all = repertoire(Font::TALL);
    let glyphs = FONTS.map(|font| {
        Vec::from_iter(
            all.iter()
                .map(|&letter| font.can_show(letter).then(|| printed(font, &letter.to_string()))),
        )
    });
    // For each row of letters, a line in each font.
    let sheet = Picture::from_fn(ACROSS * 10, all.len().div_ceil(ACROSS) * 40, |x, y| {
        let font = (y % 40 / 10).min(2);
        let corner = Point::new((x % 10) as i32 - 1, (y % 40 - 10 * font) as i32 - 1);
        glyphs[font]
            .get(y / 40 * ACROSS + x / 10)
            .is_some_and(|glyph| glyph.as_ref().is_some_and(|glyph| glyph.is_lit(corner)))
    })
    .scaled(2);
    let path =
        std::path::Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/pictures/glyphs.png"));
    if std::env::var_os("OLEDPI_ACCEPT").is_some() {
        oledpi_host::pictures::files::save_picture(&sheet, path).unwrap();
    }
    let file = std::fs::read(path).unwrap();
    let read = oledpi_host::pictures::convert::convert_first(
        &file,
        (sheet.width, sheet.height),
        Default::default(),
    );
    assert!(read.unwrap() == sheet);
}
