//! What is asked of the decoders of changes, of pieces and of Matrix Orbital's commands, whatever they are given. The fuzzer in
//! `tests/fuzz` runs the same functions.

use base64::prelude::*;
use oledpi::{kernel::Harness, prelude::*};

/// The first byte chooses the decoder, and the rest is its input.
pub fn feed(board: &mut Harness<impl Program + 'static>, input: &[u8]) {
    let Some((choice, input)) = input.split_first() else { return };
    let line = match choice % 4 {
        0 => format!("\x1f{}", BASE64_STANDARD.encode(input)),
        choice => {
            // With a check that holds, or nothing would get past it.
            let argument =
                BASE64_STANDARD.encode([&crc32fast::hash(input).to_le_bytes(), input].concat());
            format!("\x1e{} {argument}", ["piece", "start", "hello"][usize::from(choice - 1)])
        }
    };
    board.take_console();
    let before = board.frame().clone();
    let reply = board.receive(format!("{line}\n").as_bytes()).take_console();
    assert_eq!(
        reply.lines().filter(|line| *line == "ok" || line.starts_with("error: ")).count(),
        1
    );
    let check = || crc32fast::hash(&board.frame().bytes().collect::<Vec<_>>()).to_le_bytes();
    assert!(*board.frame() == before || reply == "ok\n" && input.starts_with(&check()));
}

pub const AS_A_DISPLAY: &str = "oled.orbital=uart oled.usb=on oled.panel=128x32";

/// Whatever a Matrix Orbital port has had, it has run no command and typed nothing, and a moment later it works.
pub fn feed_the_display(board: &mut Harness<impl Program + 'static>, input: &[u8]) {
    let said = board.receive(input).wait(Duration::from_millis(300)).take_orbital();
    let keys = said.iter().filter(|byte| (b'A'..=b'Y').contains(byte)).count();
    assert_eq!(keys, said.windows(4).filter(|head| head == b"#*\x03R").count());
    assert_eq!(board.take_console() + &board.take_typed(), "");
    board.receive(b"\xFEX\xFEK\xFET\xFF").wait(Duration::from_millis(50));
    assert!(board.frame().bytes().eq((0..512).map(|at| if (4..9).contains(&at) {
        0xFF
    } else {
        0
    })));
}
