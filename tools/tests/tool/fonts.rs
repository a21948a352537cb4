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
