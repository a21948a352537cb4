//! New settings must not cost the user the only line to the board.

use oledpi_host::line::{files, request};

use super::*;
use crate::{
    board::{Gpio, line::Received},
    kernel::{console::encoding::crc32, fat::Volume},
};

impl Harness<Probe> {
    fn send_on_usb(&mut self, line: &str) -> String {
        self.board.usb.input.extend(line.bytes().chain([b'\n']).map(Received::Byte));
        core::mem::take(&mut self.wait(seconds(0.5)).board.usb.output)
    }

    /// Returns the reply to the last request, which is `write` or `force`.
    fn put_on_usb(&mut self, last: &str, settings: &str) -> String {
        let mut lines = files::requests("settings.txt", settings.as_bytes());
        let bytes = [&crc32(settings.as_bytes()).to_le_bytes(), &b"settings.txt"[..]].concat();
        *lines.last_mut().unwrap() = request(last, settings.len() as u32, &bytes);
        lines.iter().fold(String::new(), |_, line| self.send_on_usb(line))
    }
}

#[test]
fn nothing_closes_the_line_that_it_came_over_unless_the_user_insists() {
    let mut harness = with_file("", "usb = on\n");
    assert!(harness.send_on_usb("set contrast=1 usb=off").contains("add the word force"));
    assert!(harness.put_on_usb("write", "contrast = 1\n").contains("insist with --force"));
    // Somebody has taken the word out of the file on a PC.
    Volume::mount(&mut harness.board).unwrap().replace("settings.txt", b"#\n").unwrap();
    harness.send_on_usb("set sleep=3");
    assert!(harness.send_on_usb("save").contains("insist with `save force`"));
    assert_eq!(harness.file("settings.txt").unwrap(), b"#\n");
    assert!(harness.board.usb_id.is_some() && harness.fact("state", "contrast") != "1");

    assert!(harness.send_on_usb("save force").ends_with("ok\n"));
    let mut harness = with_file("", "usb = on\n");
    assert!(harness.put_on_usb("force", "contrast = 1\n").ends_with("ok\n"));
    assert!(harness.board.usb_id.is_none() && harness.fact("state", "contrast") == "1");
    // The mini-UART stays open whatever happens to USB.
    harness.send("set usb=on").send("set usb=off");
}

#[test]
fn a_word_that_wants_a_pin_of_the_programs_is_dropped_alone_and_its_sender_is_told() {
    let (mut board, settings) = (FakeBoard::default(), "usb = on\nled = 12\ncontrast = 9\n");
    board.programs_pins.take(Gpio::pin::<12>().into(), "the program").unwrap();
    Volume::mount(&mut board).unwrap().replace("settings.txt", settings.as_bytes()).unwrap();
    let mut harness = boot(board, Probe::default(), "oled.card=on");
    let is_told = |output: &str| {
        output.lines().any(|line| {
            line.starts_with("warning: settings.txt line 2: ")
                && line.ends_with("gpio12 is already in use by the program")
        })
    };
    assert!(is_told(&harness.take_console()) && harness.fact("state", "contrast") == "9");
    let reply = harness.put_on_usb("write", &settings.replace('9', "8"));
    assert!(is_told(&reply) && reply.ends_with("ok\n"), "{reply}");
    assert!(harness.board.usb_id.is_some() && harness.fact("state", "contrast") == "8");
}
