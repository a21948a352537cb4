//! Fonts from `oledpi font`: in a program, and on the card.

use std::{sync::LazyLock, time::Duration};

use oledpi::{
    devices::oled::Panel,
    display::{Font, Frame, Terminal},
    kernel::{Harness, Key},
};
use oledpi_host::fonts::Source;

use crate::{cable::Blank, rig::picture_of};

static HEX: LazyLock<String> = LazyLock::new(|| {
    std::fs::read_to_string("/usr/share/unifont/unifont.hex").expect("Debian's unifont")
});
static UNIFONT: LazyLock<Vec<u8>> =
    LazyLock::new(|| Source::read(HEX.as_bytes()).unwrap().to_bytes());

const BDF: &str = "STARTFONT 2.1\nFONTBOUNDINGBOX 6 5 0 -1\nCHARSET_REGISTRY \"ISO10646\"\nFONT_ASCENT 4\nFONT_DESCENT 1\nCHARS 3\n\
    STARTCHAR j\nENCODING 106\nDWIDTH 3 0\nBBX 2 3 1 -1\nBITMAP\n40\n40\n80\nENDCHAR\n\
    STARTCHAR none\nENCODING -1\nDWIDTH 3 0\nBBX 0 0 0 0\nBITMAP\nENDCHAR\n\
    STARTCHAR two\nENCODING 20108\nDWIDTH 6 0\nBBX 5 3 0 1\nBITMAP\n70\n00\nF8\nENDCHAR\nENDFONT\n";

fn unifont() -> Font {
    Font::from_bytes(&UNIFONT).unwrap()
}

fn printed(font: Font, text: &str) -> Frame {
    let mut terminal =
        Terminal::with_font(Frame::new(Panel::SSD1306_128X64), font).with_word_wrap();
    terminal.print(text);
    terminal.release()
}

fn with_font(words: &str, file: &[u8]) -> Harness<Blank> {
    Harness::with_files(Blank, &format!("oled.panel=128x64 {words}"), &[("uni.fnt", file)])
}

#[test]
fn a_glyph_has_the_pixels_of_its_line_in_the_hex_file() {
    let picture = picture_of(&printed(unifont(), "한A語"));
    for (code, left) in [("D55C:", 0), ("0041:", 16), ("8A9E:", 24)] {
        let digits = HEX.lines().find_map(|line| line.strip_prefix(code)).unwrap();
        let width = digits.len() / 4;
        let is_lit = |at: usize| {
            u8::from_str_radix(&digits[at / 4..][..1], 16).unwrap() << (at % 4) & 8 != 0
        };
        assert!(
            (0..16 * width).all(|at| picture.is_lit(left + at % width, at / width) == is_lit(at)),
            "{code}"
        );
    }
}

#[test]
fn a_bdf_glyph_stands_where_its_box_says_however_the_file_was_saved() {
    let bytes = Source::read(BDF.as_bytes()).unwrap().to_bytes();
    assert_eq!(bytes, include_bytes!("../data/font-version-1.fnt"));
    for saved in [
        BDF.replace('\n', "\r\n"),
        format!("\u{FEFF}{}", BDF.replace('\n', " \n\n")),
        BDF.replace(' ', "\t"),
        BDF.replace("ENDFONT", ""),
        BDF.replace("\"ISO10646\"", "\"US\"\nCHARSET_ENCODING \"ASCII\""),
        BDF.replace("\"ISO10646\"", "\"US/ASCII\""),
        BDF.replace("\"ISO10646\"", "\"ISO10646\"\nCHARSET_ENCODING \"-1\""),
    ] {
        assert_eq!(Source::read(saved.as_bytes()).unwrap().to_bytes(), bytes);
    }
    const FONT: Font =
        Font::from_bytes(include_bytes!("../data/font-version-1.fnt")).expect("a font");
    let picture = picture_of(&printed(FONT, "二jx"));
    let rows = (0..5)
        .map(|y| String::from_iter((0..12).map(|x| if picture.is_lit(x, y) { '#' } else { '.' })));
    assert_eq!(
        Vec::from_iter(rows),
        [".###.....###", ".........###", "#####...####", "........####", ".......#.###"]
    );
}

#[test]
fn the_cell_has_room_for_the_chosen_glyphs_that_rise_above_the_ascent() {
    let tall = BDF.replace("5 3 0 1", "5 3 0 3");
    let all = Source::read(tall.as_bytes()).unwrap();
    assert_eq!(
        (all.cell, Source::choose(tall.as_bytes(), &|_| false).unwrap().cell),
        ((3, 7), (3, 5))
    );
    let picture = picture_of(&printed(Font::from_bytes(all.to_bytes().leak()).unwrap(), "二j"));
    assert!(picture.is_lit(1, 0) && picture.is_lit(7, 6) && picture.count_lit() == 11);
}

#[test]
fn a_source_that_cannot_be_used_is_named() {
    for (file, cause) in [
        (&BDF[..200], "cut short"),
        (&BDF.replace("ISO10646", "KSC5601.1987"), "its characters are not numbered as in Unicode"),
        (&BDF.replace("F8", "FX"), "not in hex"),
        (&BDF.replace("ASCENT 4", "ASCENT 40").replace("5 3 0 1", "5 3 0 37"), "3x41 pixels"),
        (&BDF.replace("\"ISO10646\"", "ISO8859\nCHARSET_ENCODING 2"), "ISO8859-2"),
        ("6\x04\0\x10", "PSF"),
        ("0041:00", "line 1"),
        ("OTTO", "outline"),
        ("", "no characters"),
    ] {
        let error = format!("{:#}", Source::read(file.as_bytes()).err().unwrap());
        assert!(error.contains(cause), "{error}");
    }
}

#[test]
fn a_wide_character_takes_two_cells_and_is_never_cut() {
    for (text, rows) in [
        ("a日本語の文字が並ぶ", "a日本語の文字が\n並ぶ"),
        ("사진 백업을 끝냈습니다", "사진 백업을\n끝냈습니다"),
        ("\u{1112}\u{1161}\u{11AB}か\u{3099}\u{1100}\u{1173}\u{11AF}", "한が글"),
    ] {
        assert_eq!(picture_of(&printed(unifont(), text)), picture_of(&printed(unifont(), rows)));
    }
    assert_eq!((unifont().width_of("a한"), unifont().fitting("a한글", 39)), (24, "a한"));
}

#[test]
fn the_terminal_and_the_labels_use_the_cards_font_and_the_harness_reads_it() {
    let mut harness = with_font(
        "oled.font=UNI.fnt oled.keys=a:5,b:6 oled.label.a=복사 oled.label.b=Go",
        &UNIFONT,
    );
    harness.send("text 안녕 日本語").assert_lines(["안녕 日本語"]);
    assert!(harness.send("app pad").lines().concat().contains("복사"));
    assert!(harness.key_down(Key::A).lines().concat().contains("복사"));
    harness.send("set font=8x16 wrap=words").send("clear").send("text Tiếng Việt rất đẹp");
    harness.assert_lines(["Tiếng Việt rất", "đẹp"]);
    harness.send("set font=uni.fnt").send("clear").send("text 中文").assert_lines(["中文"]);
}

#[test]
fn a_failure_is_told_in_the_cards_font() {
    struct Failing;
    impl oledpi::kernel::Program for Failing {
        fn draw(&self, _: &mut Frame) -> oledpi::kernel::Outcome {
            Err(oledpi::kernel::Failure::new("센서 없음"))
        }
        fn event(
            &mut self,
            _: oledpi::kernel::Event<'_>,
            context: &mut oledpi::kernel::Context<'_>,
        ) -> oledpi::kernel::Outcome {
            context.wake_in(Duration::from_secs(1));
            Ok(())
        }
    }
    let mut harness = Harness::with_files(Failing, "oled.font=uni.fnt", &[("uni.fnt", &UNIFONT)]);
    harness.wait(Duration::from_secs(6)).assert_lines(["센서", "없음"]);
}

#[test]
fn a_damaged_font_is_a_warning_and_the_built_in_one_stays() {
    let spoiled = |at: usize| {
        Vec::from_iter(UNIFONT.iter().enumerate().map(|(place, byte)| byte ^ u8::from(place == at)))
    };
    for (words, file, cause) in [
        ("font=uni.fnt", spoiled(1_000_000), "damaged"),
        ("font=uni.fnt", UNIFONT[..5000].to_vec(), "damaged"),
        ("font=uni.fnt", spoiled(7), "later kernel"),
        ("font=uni.fnt", BDF.into(), "not a file from `oledpi font`"),
        ("font=uni.fnt", Vec::new(), "not a file from `oledpi font`"),
        ("font=other.fnt", Vec::new(), "no such file"),
    ] {
        let mut harness = with_font("oled.font=6x8", &file);
        let said = harness.send(&format!("set {words}")).send("text Hi").take_console();
        assert!(
            said.contains(&format!("warning: oled.{words}: ")) && said.contains(cause),
            "{said}"
        );
        assert!(*harness.frame() == printed(Font::NARROW, "Hi"));
        assert!(with_font(&format!("oled.{words}"), &file).take_console().contains(cause));
    }
    assert!(
        with_font("oled.card=off oled.font=uni.fnt", &UNIFONT)
            .take_console()
            .contains("oled.card=on")
    );
}

#[test]
fn any_bytes_that_pass_for_a_font_can_be_drawn_with() {
    let mut random = fastrand::Rng::with_seed(23);
    let mut fonts = 0;
    for _ in 0..2000 {
        let mut bytes = include_bytes!("../data/font-version-1.fnt").to_vec();
        (0..3).for_each(|_| {
            bytes[random.usize(16..48)] = [random.u8(..), random.u8(..4)][random.usize(..2)]
        });
        let Some(font) = Font::from_bytes(bytes.leak()) else { continue };
        printed(font.scaled(random.u8(1..9)), "二j jj二二二二 k\u{301}丏");
        fonts += 1;
    }
    assert!(fonts > 500);
}
