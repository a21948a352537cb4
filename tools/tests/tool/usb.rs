//! The image as a USB device: with the simulator's own PC, and with a real Linux.

use oledpi::display::Font;
use oledpi_host::{line::loader, sim::Board};
use oledpi_mock::usb::Usb;

use crate::support::*;

fn reads(pi: &Pi) -> u64 {
    pi.simulator.bench(|bench| bench.device::<Usb>().unwrap().controller.reads)
}

#[test]
fn the_simulator_talks_through_usb_whatever_happens_to_the_cable() {
    for board in [Board::Zero2, Board::Pi4] {
        let mut pi = Pi::boot(board, "usb=on app=terminal");
        for events in [&[][..], &["unplug", "plug"], &["suspend", "resume"], &["reset"]] {
            for event in events {
                pi.apply(&format!("usb {event}"));
                let is_away = ["unplug", "suspend"].contains(event);
                assert_eq!(
                    pi.run("info").value("usb").unwrap().contains("sleeps or is unplugged"),
                    is_away,
                    "{event}"
                );
            }
            let before = reads(&pi);
            assert_eq!(pi.run("info").value("usb").unwrap(), "configured, id 1209:0001");
            assert!(reads(&pi) > before);
        }
        pi.run("text Hi");
        assert!(shows(&pi.glass(), "Hi"));
    }
}

#[test]
fn a_command_that_wakes_the_pc_gets_its_reply() {
    let mut pi = Pi::boot(Board::Zero2, "usb=on app=terminal");
    pi.run("info");
    pi.apply("usb suspend");
    // Without the echo, since for `type` the session would wait ten minutes.
    let reply = |pi: &mut Pi, line: &str| {
        pi.session.write_line(line).and_then(|()| pi.session.reply(None)).unwrap().error
    };
    assert_eq!(reply(&mut pi, "type kept"), None);
    assert_eq!(pi.simulator.typed(), "kept");
    pi.simulator.with_usb(|usb| usb.pc.sleeps_deeply = true).unwrap();
    pi.apply("usb suspend");
    assert!(reply(&mut pi, "type lost").unwrap().contains("it has been asked to wake"));
    assert_eq!(pi.simulator.typed(), "kept");
}

#[test]
fn an_idle_board_costs_no_stops() {
    let mut pi = Pi::boot(Board::Zero2, "usb=on");
    pi.run("info");
    let before =
        eventually(|| (reads(&pi), pi.idle(200), reads(&pi)), |(first, (), then)| first == then).2;
    pi.idle(1500);
    assert_eq!(reads(&pi), before);
}

#[test]
fn a_user_runs_it_and_the_test_card_shows_how_far_it_has_got() {
    let folder = Folder::new();
    for (words, shown) in [
        ("--send info", "config"),
        ("--send @usb~unplug --send reboot", "power"),
        ("--fault dead-usb", "failed"),
    ] {
        folder.oledpi(&format!("run --board zero2 --set usb=on --set app=testcard {words} --for 1s --screenshot card.pbm")).succeeds();
        assert!(shows_in(Font::NARROW, &read_pbm(folder.path("card.pbm")), shown), "{shown}");
    }
    let output = folder.oledpi("run --set usb=on --send info").succeeds();
    assert_eq!(
        output.matches("warning: oled.usb: a Pi 3B or 3B+ cannot be a USB device").count(),
        2
    );
}

#[test]
fn a_crash_is_reported_over_usb_and_the_loader_answers_there() {
    let mut pi = Pi::boot(Board::Zero2, "usb=on app=terminal");
    pi.run("info");
    pi.apply("fault exception");
    pi.session.write(b"text x\n").unwrap();
    assert!(pi.crash_report().contains("exception: instruction abort"));
    let before = reads(&pi);
    pi.session.write_line(&oledpi_host::line::request("hello", 1, &[])).unwrap();
    assert!(pi.session.reply(None).unwrap().value("offers").unwrap().contains("load"));
    assert!(reads(&pi) > before);
}

fn linux_uses_it(board: Board, name: &str) {
    let mut config = config(board, None, "usb=on app=terminal");
    config.talks_over_usb = false;
    let pi = Pi::boot_from(&config);
    // The same kernel, but for a word by which it can be told.
    let mut image = oledpi_tool::load_kernel(None).unwrap().image;
    let at = image.windows(9).position(|bytes| bytes == b"this list").unwrap();
    image[at..][..9].copy_from_slice(b"is loaded");
    let load = loader::requests(&image).join("\n") + "\n";
    let script = r#"
        open_port; echo "port $port"; ask info; ask 'contrast 9'
        until [ -e /dev/input/event2 ]; do sleep 0.1; done
        exec 4</dev/input/event0 5</dev/input/event1 6</dev/input/event2
        ask 'press mouse_right'; ask 'move 7 -3'; ask 'press wheel_up'; ask 'press wheel_left'
        ask 'press ctrl+shift+m'; ask 'type Hi!'; ask 'press volume_up'
        for device in 4 5 6; do timeout 2 cat <&$device >/events; od -An -v -td2 -w24 /events | awk '$9 == 1 && $11 < 2 { printf "%s%s ", $11 ? "+" : "-", $10 } $9 == 2 && $10 < 11 { printf "%s=%s ", $10, $11 }'; done
        echo; exec 4<&- 5<&- 6<&-
        ask reboot; await_loss
        open_port; ask state
        cat /load >&3 &
        for _ in $(seq "$(wc -l </load)"); do reply; done; await_loss
        open_port; ask help; ask 'text Linux'"#;
    let output = linux::run(&pi.simulator, script, &[("load", load.as_bytes())]);
    for line in [
        "port /dev/ttyACM0",
        &format!("said board: Raspberry Pi {name}"),
        "said usb: configured",
        "SerialNumber: 1000000001ed0001",
        "USB HID v1.11 Keyboard [oledpi oledpi]",
        "USB HID v1.11 Mouse [oledpi oledpi]",
        "is loaded\nsaid ok",
        // Linux's codes for the chord, the text, the media key and the mouse.
        "+29 +42 +50 -50 -29 -42 +42 +35 -35 -42 +23 +42 -23 +2 -2 -42 ",
        "+115 -115 ",
        "+273 -273 0=7 1=-3 8=1 6=-1 ",
    ] {
        assert!(output.contains(line), "{output}\nThat lacks: {line}");
    }
    assert!(!output.contains("said error") && !output.contains("said contrast: 9\n"), "{output}");
    assert_eq!(output.matches("USB ACM device").count(), 3);
    assert!(shows(&pi.glass(), "Linux"));
}

#[test]
fn linux_uses_a_zero_2_w_through_a_reboot_and_a_load() {
    linux_uses_it(Board::Zero2, "Zero 2 W");
}

#[test]
fn linux_uses_a_pi_4_through_a_reboot_and_a_load() {
    linux_uses_it(Board::Pi4, "4B");
}
