//! `oledpi font`, and its fonts on the image.

use oledpi::display::Font;

use crate::support::*;

#[test]
fn a_font_of_the_characters_asked_for_is_read_from_the_card() {
    let folder = Folder::new();
    folder.write("words.txt", "\u{1100}\u{1173}\u{11AF}\n");
    let said = folder.oledpi("font /usr/share/unifont/unifont.hex --chars 한🦀 --chars-from words.txt --range U+3042-3043").succeeds();
    assert!(
        said.contains("unifont.fnt: 99 characters in cells of 8x16") && said.contains("lacks 🦀"),
        "{said}"
    );
    let font = Font::from_bytes(std::fs::read(folder.path("unifont.fnt")).unwrap().leak()).unwrap();
    for board in ["pi3", "pi4"] {
        let command = format!("send --board {board} --set font=unifont.fnt --screenshot out.pbm");
        folder.oledpi(&command).ends(true, "한글あ!".as_bytes());
        assert_eq!(read_pbm(folder.path("out.pbm")), text_in(font, MICRO, "한글あ!"));
    }
    folder.oledpi("font unifont.fnt").fails_with("converted already");
    folder.oledpi("font words.txt --range 9-1").fails_with("such as AC00-D7A3");
}

#[test]
fn a_large_font_comes_after_the_first_picture_and_is_not_taken_for_a_hang() {
    let folder = Folder::new();
    folder.oledpi("font /usr/share/unifont/unifont.hex --range 4E00-8000 --out han.fnt").succeeds();
    let card = oledpi_host::sim::CardImage {
        path: None,
        settings: Vec::new(),
        font: Some(("han.fnt".into(), std::fs::read(folder.path("han.fnt")).unwrap())),
    };
    let kernel = oledpi_tool::load_kernel(None).unwrap();
    let config = oledpi_host::sim::Config::with_card(BOARDS[0], kernel, "oled.font=han.fnt", card);
    let mut pi = Pi::start(&config.unwrap());
    while !pi
        .session
        .next_line(std::time::Instant::now() + PATIENCE)
        .unwrap()
        .unwrap()
        .starts_with("reading the font")
    {}
    assert!(pi.glass().count_lit() > 0);
    assert!(pi.session.lines_until("ready", std::time::Duration::ZERO).unwrap().is_some());
}
