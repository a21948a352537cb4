//! A display that is left on: a PC that sleeps, a feeder that dies, and burn-in.

use super::*;
use crate::kernel::Key;

#[test]
fn it_is_dark_while_the_pc_sleeps_and_comes_back_as_it_was() {
    for (words, command, powers) in [
        ("oled.follow_pc=on", "power on", ["on", "off", "on"]),
        ("oled.follow_pc=on", "power off", ["off", "off", "off"]),
        ("", "power on", ["on", "on", "on"]),
    ] {
        let mut board = Harness::with_settings(Probe::default(), &format!("oled.usb=on {words}"));
        board.send("text 21 C").send(command);
        let seen = [(true, 0.2), (true, 1.0), (false, 0.0)].map(|(is_away, time)| {
            board.board.pc.is_away = is_away;
            board.wait(seconds(time)).press(Key::A).fact("state", "power")
        });
        assert_eq!(seen, powers);
        board.assert_lines(["21 C"]);
    }
}

#[test]
fn old_figures_give_way_to_the_boards_own_program() {
    let feeders: [fn(&mut Harness<Probe>); 2] =
        [|board| _ = board.send(r"text \ec21 C"), |board| _ = board.feed(b"\xFEH21 C")];
    for feed in feeders {
        let mut board =
            Harness::with_settings(Probe::ticking(1.0), "oled.stale=10 oled.orbital=usb");
        for _ in 0..2 {
            feed(&mut board);
            feed(board.wait(seconds(9.0)));
            board.wait(seconds(9.0)).send("state").assert_lines(["21 C"]);
            board.wait(seconds(1.1)).assert_lines(["probe"]);
        }
    }
}

#[test]
fn what_a_key_or_an_app_shows_does_not_go_stale() {
    let mut board =
        Harness::with_settings(Probe::ticking(1.0), "oled.stale=10 oled.on.a=\"text Mine\"");
    board.send("key a").wait(seconds(30.0)).assert_lines(["Mine"]);
    board.send("clear").send("app logo").wait(seconds(30.0));
    assert_eq!(board.fact("state", "app"), "logo");
}
