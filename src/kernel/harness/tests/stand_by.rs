//! What is left after a crash.

use oledpi_host::line::request;

use super::*;
use crate::{board::line::Received, kernel::stand_by::StandBy};

#[test]
fn it_blinks_five_times_a_second_and_sleeps_in_between() {
    let mut board = FakeBoard::default();
    let mut stand_by = StandBy::new(Some("panic"), None, &mut board);
    for step in 1..=4 {
        board.now = stand_by.turn(&mut board, &mut |_, _| None).0;
        assert_eq!(
            (board.now, board.green_led),
            (step * Duration::from_millis(100), step % 2 == 1)
        );
    }
    assert_eq!(board.uart.output, "");
}

#[test]
fn it_answers_the_loader_and_nothing_else() {
    let mut board = FakeBoard::default();
    let configs = BootSettings::parse(b"oled.card=on", Warnings::default()).configs;
    let mut stand_by = StandBy::new(Some("panic"), Some(configs), &mut board);
    let hello = request("hello", 7, &[]);
    for (line, reply) in [
        (hello.clone(), "hello: 7"),
        (hello + "AA", "damaged"),
        (request("write", 0, b"\0\0\0\0a.txt"), "the kernel has crashed"),
        ("clear".into(), "the kernel has crashed"),
    ] {
        board.uart.input.extend(line.bytes().chain([b'\n']).map(Received::Byte));
        // More may be waiting.
        assert!(stand_by.turn(&mut board, &mut |_, _| None).is_due(board.now));
        let output = core::mem::take(&mut board.uart.output);
        assert!(output.contains(reply), "{output}");
    }
}
