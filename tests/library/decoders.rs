//! What is asked of the decoders of changes and of pieces, whatever they are given. The fuzzer in
//! `tests/fuzz` runs the same function.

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
