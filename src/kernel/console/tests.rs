use std::{
    format,
    string::{String, ToString},
    vec,
    vec::Vec,
};

use fastrand::Rng;

use super::editor::LineEditor;
use crate::board::line::Received;

#[derive(Default)]
struct Typed {
    /// Each line, or its error.
    lines: Vec<Result<String, String>>,
    echo: String,
}

fn receive(editor: &mut LineEditor, input: impl IntoIterator<Item = Received>) -> Typed {
    let mut typed = Typed::default();
    for received in input {
        let line = editor.feed(received, &mut typed.echo);
        typed.lines.extend(line.map(|line| line.map(String::from).map_err(|why| why.to_string())));
    }
    typed
}

fn bytes(text: &[u8]) -> impl Iterator<Item = Received> {
    text.iter().map(|&byte| Received::Byte(byte))
}

fn lines(text: impl AsRef<[u8]>) -> Vec<Result<String, String>> {
    receive(&mut LineEditor::new(), bytes(text.as_ref())).lines
}

fn good(lines: &[&str]) -> Vec<Result<String, String>> {
    lines.iter().map(|line| Ok(line.to_string())).collect()
}

#[test]
fn each_kind_of_line_end_counts_once() {
    assert_eq!(lines("a\rb\nc\r\n\r\n  \nd\n"), good(&["a", "b", "c", "d"]));
}

#[test]
fn telnets_line_end_counts_once_too() {
    assert_eq!(lines("a\r\0b\r\0\r\0\r\n\0c\r\0"), good(&["a", "b", "c"]));
}

/// The line as a terminal shows it after this echo, and the cursor's column.
fn on_a_terminal(echo: &str) -> (String, usize) {
    let (mut cells, mut cursor) = (vec![' '; 99], 0);
    for character in echo.chars() {
        if character == '\x08' {
            cursor -= 1;
        } else {
            (cells[cursor], cursor) = (character, cursor + 1);
        }
    }
    (String::from_iter(cells).trim_end().into(), cursor)
}

#[test]
fn the_cursor_keys_of_common_terminals_edit_the_line_and_its_echo() {
    for [left, right, home, end] in [
        ["[D", "[C", "[H", "[F"],
        ["OD", "OC", "OH", "OF"],
        ["[1;5D", "[1;5C", "[1~", "[4~"],
        ["[D", "[C", "[7~", "[8~"],
    ] {
        for (keys, line, cursor) in [
            ("contrast 15←2", "contrast 125", 11),
            ("éü←←←a→→→b", "aéüb", 4),
            ("bc⇤a⇥d", "abcd", 4),
            ("aébc⇤→⌦→⌦⌦", "ab", 2),
            ("aéb←\x7f\x7f\x7f", "b", 0),
            ("wrong←←\x15ok", "ok", 2),
        ] {
            let sequences = [('←', left), ('→', right), ('⇤', home), ('⇥', end), ('⌦', "[3~")];
            let sent = sequences.iter().fold(keys.to_string(), |keys, (key, sequence)| {
                keys.replace(*key, &format!("\x1b{sequence}"))
            });
            let echo = receive(&mut LineEditor::new(), bytes(sent.as_bytes())).echo;
            assert_eq!(on_a_terminal(&echo), (line.into(), cursor), "{keys}");
            assert_eq!(lines(sent + "\r"), good(&[line]), "{keys}");
        }
    }
}

#[test]
fn editing_keys() {
    assert_eq!(lines("\x08aé\x7fb\x08c\nwrong\x03d\nwrong\x15e\n"), good(&["ac", "d", "e"]));
    assert_eq!(lines("a\x1b[D\x1b[3~b\n\x1b[200~c\x1b[201~\n"), good(&["b", "c"]));
    let typed = receive(&mut LineEditor::new(), bytes(b"ab\x7f\r\nx\x03"));
    assert_eq!(typed.echo, "ab\x08 \x08\nx^C\n");
}

#[test]
fn arrow_keys_recall_earlier_lines() {
    let keys = |keys: &str| {
        format!("one\ntwo\ntwo\n{keys}\n").replace('↑', "\x1b[A").replace('↓', "\x1bOB")
    };
    for (typed, line) in
        [("↑", "two"), ("↑↑", "one"), ("↑↑↑↑↓", "two"), ("x↑!", "two!"), ("↑↓↓new", "new")]
    {
        assert_eq!(lines(keys(typed)).pop(), Some(Ok(line.into())), "{typed}");
    }
}

#[test]
fn the_longest_line_works_and_one_byte_more_does_not() {
    let longest = "x".repeat(2048);
    assert_eq!(lines(format!("{longest}\n")), good(&[&longest]));
    assert_eq!(
        lines(format!("{longest}x\x7f\x7f\n")),
        [Err("line too long: the limit is 2048 bytes".into())]
    );
}

#[test]
fn a_damaged_line_gets_one_error_and_the_next_works() {
    let overrun = vec![Received::Overrun];
    for (damage, cause) in [
        (overrun, "overrun"),
        (bytes(b"\xC3").collect(), "not valid UTF-8"),
        (bytes(b"\xFE\xFE\x80").collect(), "not valid UTF-8"),
        (bytes(b"\xED\xA0\x80").collect(), "not valid UTF-8"),
        (bytes(b"\0\x01").collect(), "control byte 0x00"),
        (bytes(b"\x1b").collect(), "control byte 0x1b"),
    ] {
        for rest in [&b"\r\nnext\n"[..], b" on\nnext\n"] {
            let input = bytes(b"led").chain(damage.clone()).chain(bytes(rest));
            let lines = receive(&mut LineEditor::new(), input).lines;
            assert!(
                matches!(&lines[..], [Err(error), Ok(next)] if error.contains(cause) && next == "next"),
                "{lines:?}"
            );
        }
    }
}

#[test]
fn no_noise_breaks_the_console() {
    let words = "text frame fan adc rotate contrast AAAA = 0x 4294967296 % ° é \\ \x1b[ A \x1b[D \x1b[3~ \x1b[H \x7f \r \t";
    let words: Vec<_> = words.split(' ').chain([" "; 5]).collect();
    let factor: u64 = std::env::var("OLEDPI_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let mut editor = LineEditor::new();
    for seed in 0..5000 * factor {
        let mut random = Rng::with_seed(seed);
        let mut noise = Vec::new();
        for _ in 0..random.usize(..30) {
            match random.u8(..40) {
                0 => noise.push(Received::Overrun),
                1..4 => noise.push(Received::Byte(random.u8(..))),
                _ => noise.extend(bytes(random.choice(&words).unwrap().as_bytes())),
            }
        }
        let mut lines = receive(&mut editor, noise.into_iter().chain(bytes(b"\nhelp\n"))).lines;
        assert_eq!(lines.pop(), Some(Ok("help".into())), "seed {seed}");
        for line in lines.into_iter().flatten() {
            assert!(!line.contains(|c: char| c.is_ascii_control() && c != '\t'), "seed {seed}");
        }
    }
}
