//! A script's own display: whole screens, one port for several programs, and a board that goes away.

use std::{
    fs,
    io::Write,
    os::unix::fs::symlink,
    process::{ChildStdin, Stdio},
};

use oledpi_mock::pi::Model;

use crate::{serial::Board, support::*};

fn stream(board: &Board, folder: &Folder, command: &str) -> (Background, ChildStdin) {
    let mut tool = Background::start(board.oledpi(folder, command).stdin(Stdio::piped()));
    let input = tool.child.stdin.take().unwrap();
    (tool, input)
}

#[test]
fn a_screen_that_arrives_together_is_shown_together() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal refresh=0"));
    let stats_after_a_screen = || {
        board.oledpi(&folder, "send").ends(true, b"\x1b[2J\x1b[HCPU 21%\nRAM 40%\nUp 3 d");
        let stats = board.oledpi(&folder, "send stats").succeeds();
        ["bytes: ", "flushes: "].map(|key| {
            stats.lines().find_map(|line| line.strip_prefix(key)).unwrap().parse::<u32>().unwrap()
        })
    };
    let [bytes, flushes] = stats_after_a_screen();
    assert_eq!(stats_after_a_screen(), [bytes, flushes + 1]);
}

#[test]
fn streams_alerts_and_keys_take_turns_and_no_key_is_lost() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal"));
    let (mut script, mut lines) = stream(&board, &folder, "send");
    let (mut player, mut pictures) = stream(&board, &folder, "show -");
    let listeners = [(); 2].map(|()| Background::start(&mut board.oledpi(&folder, "keys")));
    listeners.iter().for_each(|keys| _ = keys.after("Waiting for keys"));
    for round in 1..=5 {
        write!(lines, "\x0cLoad {round}").unwrap();
        board.pi.await_glass(|glass| *glass == text(&format!("Load {round}")));
        board.oledpi(&folder, &format!("send key {round}")).succeeds();
        pictures.write_all(&noise(MICRO, round).to_pbm()).unwrap();
        board.pi.await_glass(|glass| *glass == noise(MICRO, round));
        board.oledpi(&folder, r"send text \ecAlert").succeeds();
        board.pi.await_glass(|glass| *glass == text("Alert"));
    }
    for keys in &listeners {
        for round in 1..=5 {
            assert_eq!(
                [keys.after("key "), keys.after("key ")],
                [format!("{round} down"), format!("{round} up")]
            );
        }
    }
    drop((lines, pictures));
    assert!(script.wait() && player.wait());
}

#[test]
fn a_stream_waits_for_a_board_that_is_unplugged_or_restarts_and_draws_again() {
    let picture = noise(MICRO, 1);
    for (command, input, glass) in [
        ("send", b"old\x0cone\ntwo".into(), text("one\ntwo")),
        ("show -", picture.to_pbm(), picture),
    ] {
        let (folder, mut board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=logo"));
        symlink(std::mem::replace(&mut board.port, "port".into()), folder.path("port")).unwrap();
        let (mut tool, mut pipe) = stream(&board, &folder, command);
        pipe.write_all(&input).unwrap();
        board.pi.await_glass(|shown| *shown == glass);

        fs::remove_file(folder.path("port")).unwrap();
        drop(board);
        tool.after("Waiting for the board: ");
        let board = Board::plug_in(Model::Pi3, "app=logo");
        symlink(&board.port, folder.path("port")).unwrap();
        board.pi.await_glass(|shown| *shown == glass);

        let mut board = board;
        board.pi.apply("fault power-cycle");
        board.pi.session.wait_until_ready().unwrap();
        board.pi.await_glass(|shown| *shown == glass);
        drop(pipe);
        assert!(tool.wait());
    }
}

#[test]
fn the_recipes_unit_is_valid_and_its_command_draws_a_graph() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "panel=128x32"));
    let recipe =
        |name: &str| fs::read_to_string(repository().join("examples/pc").join(name)).unwrap();
    folder.write("cpu-graph.service", recipe("cpu-graph.service"));
    assert_eq!(folder.command("systemd-analyze", "verify ./cpu-graph.service").succeeds(), "");

    folder.write_program("oledpi", &format!("exec {TOOL} \"$@\" --port {}", board.port));
    [".cargo", ".local/bin"].iter().for_each(|name| fs::create_dir_all(folder.path(name)).unwrap());
    symlink(folder.path("bin"), folder.path(".cargo/bin")).unwrap();
    symlink(repository().join("examples/pc/cpu-graph"), folder.path(".local/bin/cpu-graph"))
        .unwrap();
    let unit = recipe("cpu-graph.service").replace("%h", folder.path("").to_str().unwrap());
    let command = unit.lines().find_map(|line| line.strip_prefix("ExecStart=")).unwrap();
    let mut service =
        Background::start(folder.command("timeout", "100 sh -c").arg(format!("exec {command}")));
    // The graph's floor grows from the right, half a cell each second.
    board.pi.await_glass(|glass| {
        shows(glass, "CPU") && (116..128).all(|x| glass.is_lit(x, 31)) && !glass.is_lit(0, 31)
    });
    service.interrupt();
}
