//! The board as a Matrix Orbital display.

use embedded_graphics_core::prelude::*;

use super::*;
use crate::{board::line::Received, kernel::Key};

const LCDD_STARTS: &[u8] = b"\xFEX\xFEC\xFER\xFET\xFEP\x7A\xFEB\0\xFE7\xFE6\xFE5";
const LCDD_REPEATS: &[u8] = b"\xFE\x99\xC8\xFEV\x01\xFEV\x02\xFEV\xFEB\0";

fn display(words: &str) -> Harness<Probe> {
    let words = format!("oled.orbital=usb oled.panel=128x32 oled.refresh=0 {words}");
    Harness::with_settings(Probe::ticking(1.0), &words)
}

impl Harness<Probe> {
    pub(super) fn feed(&mut self, bytes: &[u8]) -> &mut Self {
        self.board.second_port.extend(bytes.iter().copied().map(Received::Byte));
        self.wait(seconds(0.05))
    }

    fn pixels(&self, xs: core::ops::Range<i32>, y: i32) -> String {
        xs.map(|x| if self.frame().is_lit(Point::new(x, y)) { '#' } else { '.' }).collect()
    }
}

#[test]
fn it_answers_as_an_lk204_and_places_wraps_and_scrolls_its_text() {
    let mut board = display("");
    assert_eq!(board.feed(LCDD_STARTS).take_orbital(), [0x09, 0x21, 0, 0]);
    board.feed(b"A row of 20 letters!Next\xFEG\x03\x0421\xDFC\x7E\xFEG\0\0a");
    board.assert_lines(["a row of 20 letters!", "Next", "21°C→"]);
    board
        .feed(b"\x0C\xFED12345678901234567890lost\r\nTwo")
        .assert_lines(["12345678901234567890", "Two"]);
    board.feed(b"\xFEQ\n\nFour\nFive").assert_lines(["Two", "Four", "Five"]);
    board.feed(b"\xFER\nTop").assert_lines(["Top", "Four", "Five"]);
}

#[test]
fn bars_join_up_on_every_panel_and_follow_their_definition() {
    for (panel, left, height) in
        [("128x32", 4, 32), ("128x64", 4, 64), ("64x48", 2, 48), ("72x40", 0, 40)]
    {
        let mut board = display(&format!("oled.panel={panel}"));
        board.feed(b"\xFEN\0\x18\x18\x18\x18\x18\x18\x18\x18");
        (1..=4).for_each(|row| _ = board.feed(&[0xFE, b'G', 1, row, 0xFF, 0xFF, 0, 0xFF]));
        for y in 0..height {
            assert_eq!(board.pixels(left..left + 25, y), "##############....#####..", "{panel}");
        }
        board.feed(b"\xFEN\0\x1F\0\0\0\0\0\0\0");
        assert_eq!(board.pixels(left..left + 25, 0), "#######################..");
        assert_eq!(board.pixels(left..left + 25, 7), "###########.......#####..");
    }
}

#[test]
fn the_blocks_of_a_big_digit_are_evenly_spaced() {
    let mut board = display("oled.panel=128x32");
    board.feed(b"\xFEN\0\x03\0\0\0\0\0\0\0\xFEN\x01\x1B\0\0\0\0\0\0\0\0\x01");
    assert_eq!(board.pixels(4..16, 0), "...##.##.##.");
}

#[test]
fn repeats_send_nothing_and_a_screen_that_trickles_in_is_shown_whole() {
    let mut board = display("");
    board.feed(b"Load 0.5").feed(LCDD_REPEATS);
    let before = board.board.panel.attempts;
    for byte in [LCDD_REPEATS, b"\xFEXLoad 0.5"].concat().repeat(4) {
        board.board.second_port.push_back(Received::Byte(byte));
        board.wait(seconds(0.00052));
    }
    assert_eq!(board.wait(seconds(1.0)).board.panel.attempts, before);
    assert_eq!(board.fact("state", "contrast"), "200");
}

#[test]
fn the_light_goes_off_by_command_by_brightness_or_by_time_and_an_alert_still_shows() {
    let mut board = display("");
    for (bytes, power) in [
        (&b"Hi\xFEF"[..], "off"),
        (b"\xFEB\0", "on"),
        (b"\xFE\x99\0", "off"),
        (b"\xFE\x99\xFE\xFEB\x01", "on"),
    ] {
        assert_eq!(board.feed(bytes).fact("state", "power"), power, "{bytes:?}");
    }
    assert_eq!(board.fact("state", "contrast"), "254");
    assert_eq!(board.wait(seconds(60.0)).fact("state", "power"), "off");
    board.send("text Alert").assert_lines(["Alert"]);
    assert_eq!(board.fact("state", "power"), "on");
    board.feed(b"\xFEB\0").send("text Alert").feed(b"\xFEB\0").assert_lines(["Alert"]);
    board.feed(b"\xFEHHi").assert_lines(["Hi"]);
    board.feed(b"!").assert_lines(["Hi!"]);
    board.send("set rotate=180 panel=128x64");
    assert!(board.frame().bytes().any(|byte| byte != 0));
}

#[test]
fn a_command_that_is_unknown_or_cut_short_costs_only_itself() {
    for bad in
        [&b"\xFE\xEE"[..], b"\xFE", b"\xFEG\x05", b"\xFEN\x01\x1F", b"\xFEV", b"\xFEN\x09abcdefgh"]
    {
        display("").feed(&[bad, b"\xFEG\x01\x02Fine"].concat()).assert_lines(["Fine"]);
        display("").feed(bad).wait(seconds(0.3)).feed(b"Fine").assert_lines(["Fine"]);
        let mut board = display("");
        board.feed(bad).board.second_port.push_back(Received::HangUp);
        board.feed(b"Fine").assert_lines(["Fine"]);
    }
}

#[test]
fn keys_go_back_as_letters_unless_they_are_bound() {
    let mut board = display("oled.on.b=\"led on\"");
    assert_eq!(board.press(Key::Up).take_orbital(), b"");
    board.feed(b"Menu");
    for key in [
        Key::Left,
        Key::Right,
        Key::Up,
        Key::Cw,
        Key::Select,
        Key::A,
        Key::B,
        Key::Matrix(25),
        Key::Matrix(26),
    ] {
        board.press(key);
    }
    assert_eq!(board.take_orbital(), b"ABCDEFY");
    assert_eq!(board.hold(Key::Down, seconds(0.65)).take_orbital(), b"DDD");
    assert_eq!(board.feed(b"\xFE\x60").hold(Key::Down, seconds(0.65)).take_orbital(), b"D");

    let mut board = display("");
    board.feed(b"Menu").press(Key::Right).assert_lines(["Menu"]);
}

#[test]
fn its_port_brings_usb_with_an_id_of_its_own() {
    for (words, product) in [("", 3), ("oled.usb=on", 3), ("oled.usb=bios", 4)] {
        assert_eq!(display(words).board.usb_id.unwrap().product, product);
    }
    assert!(display("").reply("set usb=off").unwrap_err().contains("oled.usb is off"));
}

#[test]
fn the_console_gives_up_its_uart_only_by_force_and_then_answers_first() {
    let mut board = Harness::new(Probe::default());
    assert!(board.reply("set orbital=uart").unwrap_err().contains("add the word force"));
    board.send("set orbital=uart force").wait(seconds(0.01)).take_console();
    assert_eq!(board.baud(), 19_200);
    board.receive(b"reboot\r").press(Key::A).wait(seconds(0.1)).assert_lines(["reboot"]);
    assert_eq!((board.take_console(), board.take_orbital()), ("".into(), b"F".into()));
}
