//! The serial path, against QEMU on a pseudo-terminal.

use oledpi_host::session::serial::Port;
use oledpi_mock::pi::Model;

use crate::support::*;

/// To the tool it is a board on a serial port.
pub struct Board {
    pub pi: Pi,
    pub port: String,
}

impl Board {
    pub fn plug_in(model: Model, settings: &str) -> Self {
        let mut config = config(model, None, settings);
        config.pty = true;
        Self::of(Pi::boot_from(&config))
    }

    pub fn of(pi: Pi) -> Self {
        Self { port: pi.simulator.pty().unwrap().display().to_string(), pi }
    }

    pub fn oledpi(&self, folder: &Folder, arguments: &str) -> std::process::Command {
        let (command, rest) = arguments.split_once(' ').unwrap_or((arguments, ""));
        folder.oledpi(&format!("{command} --port {} {rest}", self.port))
    }
}

#[test]
fn send_prints_the_reply_and_exits_with_the_result() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi4, ""));
    assert!(board.oledpi(&folder, "send info").succeeds().contains("BCM2711"));
    board.oledpi(&folder, "send text Hi there").succeeds();
    board.pi.await_glass(|glass| *glass == text("Hi there"));
    board.oledpi(&folder, "console").ends(true, b"hel");
    board.oledpi(&folder, "send text -5C").succeeds();
    board.pi.await_glass(|glass| *glass == text("Hi there\n-5C"));
    board.oledpi(&folder, "send contrast 999").fails_with("bad argument '999'");
    board.oledpi(&folder, "send").arg("text a\nreboot").fails_with("a command is one line");
    assert!(board.oledpi(&folder, "console").ends(true, b"led on\nstate\n").contains("led: on"));
}

#[test]
fn piped_text_scrolls_and_never_becomes_a_command() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal"));
    let input = [
        &"x".repeat(5000).into_bytes()[..],
        b"\nled on\r\nok\nerror: x\n\\n\x03\x15\xFF\ncaf\xC3\xA9\nend",
    ]
    .concat();
    board.oledpi(&folder, "send").ends(true, &input);
    board.pi.await_glass(|glass| *glass == text("led on\nok\nerror: x\n\\nÿ\ncafé\nend"));
    assert_eq!(board.pi.simulator.bench(|bench| bench.led()), Some(false));
}

#[test]
fn the_same_commands_reach_the_simulator() {
    let output = Folder::new().oledpi("send --sim").ends(true, b"old\x0c\x1b]0;title\x07H\x07i");
    assert!(output.contains(&text("Hi").to_blocks().join("\n")), "{output}");
}

#[test]
fn a_missing_busy_or_silent_port_says_what_to_do() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal"));
    folder.oledpi("send info --port absent").fails_with("does not exist; plug the adapter in");
    folder.write("file", "");
    folder.oledpi("send info --port file").fails_with("as a serial port");

    let other_program = Port::open(Some(&board.port)).unwrap();
    board.oledpi(&folder, "send info").fails_with("busy; close the other program");
    drop(other_program);
    board.pi.apply("fault hang");
    board.oledpi(&folder, "send info").fails_with("is silent; check that the board has power");
}
