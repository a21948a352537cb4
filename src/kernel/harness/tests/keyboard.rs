//! What the PC gets. tests/library/layouts.rs has a real one's judgement of the layouts.

use super::*;
use crate::kernel::Key;

fn pad(file: &str) -> Harness<Probe> {
    with_file("oled.usb=on oled.keys=a:5", file)
}

#[test]
fn chords_may_be_spelled_in_the_common_ways() {
    let mut harness = pad("");
    for (spellings, typed) in [
        ("ctrl+shift+m|CONTROL SHIFT M|Ctrl-Shift-m|shift + left ctrl + m", "<ctrl+shift+m>"),
        ("gui+r|WINDOWS r|Command+R|super+r", "<gui+r>"),
        ("ctrl++|ctrl+plus|ctrl + +|ctrl+shift+=", "<ctrl+shift+=>"),
        ("ctrl+-|ctrl--|ctrl+minus", "<ctrl+->"),
        ("volume_up|MK_VOLUP|Volume Up|vol-up", "<volume_up>"),
        ("kp_1|KP1|numpad 1|Keypad_1", "<kp_1>"),
        ("F24", "<f24>"),
        ("option+ESCAPE", "<alt+esc>"),
        ("win|left gui", "<gui>"),
    ] {
        for spelling in spellings.split('|') {
            assert_eq!(
                harness.send(&format!("press {spelling}")).take_typed(),
                typed,
                "{spelling}"
            );
        }
    }
    for (chord, advice) in [
        ("ctlr+c", "did you mean ctrl?"),
        ("volumeupp", "volume_up?"),
        ("pgaeup", "page_up?"),
        ("a+b", "then one key"),
        ("ctrl+", "then one key"),
        ("ctrl+ä", "us has no key for 'ä'"),
    ] {
        assert!(harness.reply(&format!("press {chord}")).unwrap_err().contains(advice), "{chord}");
    }
    assert_eq!(harness.take_reports(), [[0; 8]; 0]);
}

#[test]
fn the_letters_of_a_chord_follow_the_layout() {
    for (layout, chord, report) in [
        ("us", "ctrl+z", [1, 0x1D]),
        ("de", "ctrl+z", [1, 0x1C]),
        ("fr", "ctrl+a", [1, 0x14]),
        ("fr", "ctrl+1", [1, 0x1E]),
        ("de", "ctrl+/", [3, 0x24]),
    ] {
        let reports =
            pad(&format!("layout = {layout}")).send(&format!("press {chord}")).take_reports();
        assert_eq!(
            Vec::from_iter(reports.iter().map(|report| [report[0], report[2]])),
            [[report[0], 0], report, [report[0], 0], [0, 0]]
        );
    }
}

#[test]
fn a_text_that_the_layout_cannot_type_is_found_in_the_file_and_none_of_it_is_typed() {
    let mut harness = pad("on.a = type Grüße");
    assert!(
        harness
            .take_console()
            .contains("settings.txt line 1: oled.on.a: the layout us cannot type 'ü'")
    );
    assert_eq!(harness.press(Key::A).wait(seconds(1.0)).take_typed(), "");
    let mut harness = pad("on.a = type Gru\u{308}ße\\; ^é\\t\\\\; press enter\nlayout = de");
    assert_eq!(harness.press(Key::A).wait(seconds(1.0)).take_typed(), "Grüße; ^é\t\\\n");
    assert!(harness.reply("set layout=us on.b='type ö'").unwrap_err().contains("cannot type"));
}

#[test]
fn ok_comes_when_the_pc_has_it_all_at_the_pace_that_is_set() {
    for (words, seconds) in [("", 1.0), ("pace = 20", 5.0)] {
        let mut harness = pad(words);
        assert_eq!(
            harness.send(&format!("type {}", "aA".repeat(50))).take_typed(),
            "aA".repeat(50)
        );
        assert!(
            (harness.board.now.as_secs_f64() - seconds).abs() < 0.03,
            "{:?}",
            harness.board.now
        );
    }
}

#[test]
fn a_held_chord_comes_up_with_its_switch_whatever_has_changed() {
    for change in ["layer next", "set on.a=clear", "set layout=de", "stop", "set keys=none"] {
        let mut harness = pad("[One]\non.a = hold ctrl+m\non.b = press tab\non.c = type Hi\n[Two]");
        harness.key_down(Key::A).wait(seconds(0.1)).press(Key::B).press(Key::C).wait(seconds(1.0));
        assert_eq!(harness.board.pc.reports.last().unwrap().1.keys[0], 0x10);
        assert_eq!(harness.take_typed(), "<ctrl+m>\tHi");
        harness.send(change);
        if !["stop", "set keys=none"].contains(&change) {
            assert_eq!(harness.wait(seconds(0.1)).take_reports(), [[0; 8]; 0]);
            harness.key_up(Key::A);
        }
        assert_eq!(harness.wait(seconds(0.1)).take_reports(), [[0; 8]], "{change}");
    }
    assert!(pad("").reply("hold a").unwrap_err().contains("only in a key's binding"));
    assert_eq!(
        pad("on.a = wait 50; hold f1").press(Key::A).wait(seconds(1.0)).take_reports().last(),
        Some(&[0; 8])
    );
}

#[test]
fn a_press_during_a_long_macro_is_kept_and_stop_ends_it_with_caps_lock_as_it_was() {
    let text = "x".repeat(1000);
    let mut harness = pad(&format!("on.a = type {text}\non.b = press f1\non.c = stop"));
    assert_eq!(
        harness.press(Key::A).wait(seconds(1.0)).press(Key::B).wait(seconds(9.0)).take_typed(),
        format!("{text}<f1>")
    );
    harness.set_caps_lock(true).press(Key::A).wait(seconds(0.5)).press(Key::B).press(Key::C);
    let typed = harness.wait(seconds(9.0)).take_typed();
    assert!(
        typed.starts_with("<caps_lock>xx") && typed.ends_with("xx<caps_lock>") && typed.len() < 100,
        "{typed}"
    );
}

#[test]
fn two_texts_in_a_row_do_not_trust_a_lamp_that_lags() {
    let mut harness = pad("");
    harness.set_caps_lock(true).send("type a").set_caps_lock(false).send("type b");
    assert_eq!(harness.take_typed(), "<caps_lock>a<caps_lock><caps_lock>b<caps_lock>");
}

#[test]
fn nothing_pressed_while_no_pc_listens_is_typed_later() {
    let mut harness = pad("on.a = wait 1000; type late\non.b = type now");
    harness.board.pc.is_away = true;
    assert!(harness.reply("type x").unwrap_err().contains("no PC is listening"));
    harness.press(Key::B).press(Key::A).press(Key::B).wait(seconds(0.5)).board.pc.is_away = false;
    assert_eq!(harness.wait(seconds(0.1)).press(Key::B).wait(seconds(5.0)).take_typed(), "now");
    assert!(Harness::new(Probe::default()).reply("press a").unwrap_err().contains("oled.usb=on"));
}

#[test]
fn no_text_supplies_keystrokes_and_the_lock_leaves_them_to_the_keys() {
    let mut harness = with_file("oled.usb=on oled.lock=on", "on.a = type ok");
    for command in ["type x", "press x", "hold x", "key a", "set on.a=clear"] {
        assert!(harness.reply(command).unwrap_err().contains("locked"), "{command}");
    }
    harness.send(r"text a; type x\ntype x").send("say a; type x");
    assert_eq!(harness.press(Key::A).wait(seconds(1.0)).take_typed(), "ok");
}
