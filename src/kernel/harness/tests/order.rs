//! Keys that overlap. The PC gets what a keyboard wired straight to it would give.

use fastrand::Rng;

use super::*;
use crate::kernel::Key;

fn pad(file: &str) -> Harness<Probe> {
    with_file("oled.usb=on oled.matrix=5,6/16,19,20,21", file)
}

/// `+1` closes a switch and `-1` opens it, 50 ms apart. A number alone is a pause, and anything else a command.
fn typed(file: &str, script: &str) -> String {
    let mut harness = pad(file);
    for word in script.split(' ') {
        let key = || Key::named(&word[1..]).unwrap();
        match word.as_bytes()[0] {
            b'+' => harness.key_down(key()),
            b'-' => harness.key_up(key()),
            b'0'..=b'9' => harness.wait(Duration::from_millis(word.parse().unwrap())),
            _ => harness.send(&word.replace('~', " ")),
        }
        .wait(seconds(0.05));
    }
    assert!(!harness.wait(seconds(20.0)).take_console().contains("warning"));
    harness.take_typed()
}

#[test]
fn overlapping_keys_come_in_the_order_pressed() {
    let six = String::from_iter((1..=6).map(|key| format!("on.{key} = hold f{key}\n")));
    for (file, script, text) in [
        ("on.1 = type a\nlong.1 = type A\non.2 = type b", "+1 +2 -1 -2", "ab"),
        ("on.1 = type a\nlong.1 = type A\non.2 = type b", "+1 +2 -2 500 -1", "Ab"),
        ("long.1 = type A\n[X]\non.1 = type x\n[Y]\non.1 = type y", "+1 layer~y -1 +1 -1", "xy"),
        ("on.1 = hold &\non.2 = press [", "+1 +2 -2 -1", "&["),
        ("on.1 = hold ctrl+c\non.2 = press w", "+1 +2 -2 -1", "<ctrl+c>w"),
        (
            "on.1 = hold ctrl\non.2 = press z\non.3 = press f5; wait 1500",
            "+3 -3 +1 +2 -2 -1 +2 -2",
            "<f5><ctrl+z>z",
        ),
        (
            "on.1 = hold play_pause\non.2 = press volume_up",
            "+1 +2 -2 -1",
            "<play_pause><volume_up>",
        ),
        (&format!("{six}on.7 = type ok"), "+1 +2 +3 +4 +5 +6 +7", "<f1><f2><f3><f4><f5><f6>ok"),
        (
            "on.1 = press ctrl+wheel_up; press wheel_left; move 200 -3",
            "+1",
            "<ctrl+wheel_up><wheel_left><move 100 -1><move 100 -2>",
        ),
        (
            "on.1 = hold mouse_left\non.2 = move 5 0; press mouse_right",
            "+1 +2 -1 +1",
            "<mouse_left><move 5 0><mouse_right><mouse_left>",
        ),
        ("on.1 = type a\n# More\non.1 += type b\\\non.1 += press f1", "+1", "ab\\<f1>"),
    ] {
        assert_eq!(typed(file, script), text, "{file}");
    }
}

#[test]
fn held_layers_unwind_in_any_order_and_toggles_outlast_them() {
    let file = "on.1 = hold layer x\non.2 = hold layer y\non.4 = wait 900\n\
                [A]\non.3 = type a\nagain.3 = type A\n[X]\non.3 = type x\n[Y]\non.3 = type y";
    for (script, text) in [
        ("+1 T +2 T -2 T -1 T", "xyxa"),
        ("+1 +2 -1 T -2 T", "ya"),
        ("T +1 T -1 T T", "axAa"),
        ("+4 +1 T -1 T", "xa"),
        ("+1 stop -1 T", "a"),
    ] {
        assert_eq!(typed(file, &script.replace('T', "+3 -3")), text, "{script}");
    }
}

#[test]
fn a_media_key_does_not_wait_behind_a_text_and_a_console_can_stop_its_own() {
    let text = "x".repeat(500);
    let typed = typed(&format!("on.1 = type {text}\non.2 = press mute"), "+1 -1 +1 +2");
    assert!(
        typed.find("<mute>").unwrap() < 30 && typed.replace("<mute>", "") == text.repeat(2),
        "{typed}"
    );
    for stop in ["stop\r\n", "\x03"] {
        let mut harness = pad("");
        harness
            .receive(format!("type {text}\r\n").as_bytes())
            .wait(seconds(0.1))
            .receive(stop.as_bytes());
        assert!(harness.wait(seconds(9.0)).take_typed().len() < 30);
        assert!(harness.take_console().contains("error: it was stopped\n"));
    }
}

#[test]
fn any_contacts_give_what_a_wired_keyboard_would() {
    const FILE: &str = "on.1 = hold ctrl\non.2 = hold layer two\non.3 = hold alt+f3\non.4 = press f4; wait 700; press f5\n\
        on.5 = press f6\nlong.5 = press f7\non.6 = press f8\nagain.6 = press f9\n[One]\non.7 = press f1\n[Two]\non.7 = hold f2\nlong.7 = press f10";
    for seed in 0..150 {
        let random = &mut Rng::with_seed(seed);
        let (mut changes, mut down, mut at) = (Vec::new(), [false; 8], 0);
        while changes.len() < 40 || down.contains(&true) {
            let key = if changes.len() < 40 {
                random.usize(1..8)
            } else {
                down.iter().position(|&is_down| is_down).unwrap()
            };
            at += if random.u8(..5) == 0 { random.u64(..600) } else { random.u64(1..30) };
            down[key] ^= true;
            changes.push((key, down[key], at));
        }

        let (mut expected, mut is_on) = (Vec::new(), false);
        for (place, &(key, is_down, at)) in changes.iter().enumerate() {
            down[key] = is_down;
            let is_long = changes[place + 1..]
                .iter()
                .find(|next| next.0 == key)
                .is_some_and(|next| next.2 - at >= 500);
            is_on ^= is_down && key == 6;
            let keys: &[(u8, u8)] = match key {
                _ if !is_down => &[],
                3 => &[(4, 3)],
                4 => &[(0, 4), (0, 5)],
                5 => &[(0, if is_long { 7 } else { 6 })],
                6 => &[(0, if is_on { 8 } else { 9 })],
                7 if down[2] => &[(0, if is_long { 10 } else { 2 })],
                7 => &[(0, 1)],
                _ => &[],
            };
            expected.extend(
                keys.iter()
                    .map(|(modifiers, number)| (modifiers | u8::from(down[1]), 0x39 + number)),
            );
        }

        let mut harness = pad(&format!("pace = {}\n{FILE}", random.u8(..30)));
        for (key, is_down, at) in changes {
            let pause = Duration::from_millis(at) - harness.board.now;
            // For some of the time the card has the kernel.
            if at / 400 % 3 == seed % 4 {
                harness.board.now += pause
            } else {
                _ = harness.wait(pause)
            }
            harness.board.keys.push_back((Key::Matrix(key as u8), is_down, harness.board.now));
        }
        let reports = [[[0; 8]].into(), harness.wait(seconds(30.0)).take_reports()].concat();
        let mut pressed = Vec::new();
        for [before, after] in reports.array_windows() {
            let new = after[2..].iter().filter(|key| **key != 0 && !before[2..].contains(key));
            pressed.extend(new.map(|&key| (after[0], key)));
            let has_let_go = before[2..].iter().any(|key| *key != 0 && !after[2..].contains(key));
            assert!(!has_let_go || before[0] & !after[0] == 0, "seed {seed}: {before:?} {after:?}");
        }
        assert_eq!((pressed, reports.last()), (expected, Some(&[0; 8])), "seed {seed}");
    }
}

#[test]
fn a_mistake_is_named_with_what_was_meant() {
    for (lines, advice, is_accepted) in [
        ("on.9 = clear", "no such key; this board's keys are a, 1 to 4", true),
        ("on.a = clear\non.a = clear", "line 2: oled.on.a: this layer has that twice", true),
        ("[A]\n[B]\n[a]", "line 3: this layer has come before", true),
        ("label.1 = Notwithstanding", "does not fit", true),
        ("on.a = type x = 1;", r"write \;", true),
        ("on.a = ctrl+shift+m", "press ctrl+shift+m", false),
        ("on.a = type Thanks; we're done", r"write \;", false),
        ("on.a = press ctrl+k ctrl+c", "two chords", false),
        ("on.a = press mic_mute", "call program's shortcut", false),
        ("on.a = pres a", "did you mean press?", false),
        ("lable.a = A", "did you mean label.KEY?", false),
        ("slep = 5", "did you mean sleep?", false),
        ("on.key1 = clear", "no key has that name; this board's keys are a, 1 to 4", false),
        ("[Calls", "lacks the ]", false),
        ("on.a: type x=1", "and not :", false),
        ("on.1 = clear\non.a += clear", "the line above", false),
        (
            &format!("on.a = clear{}", format!("\non.a += type {}", "x".repeat(2000)).repeat(5)),
            "line 6: the binding is too long",
            false,
        ),
    ] {
        let mut findings = Vec::new();
        let words = b"oled.app=pad oled.keys=a:4 oled.matrix=5,6/16,19";
        crate::kernel::check_settings_file(words, lines.as_bytes(), &mut |finding| {
            findings.push((format!("{finding}"), finding.is_accepted))
        });
        assert!(
            matches!(&findings[..], [(text, was)] if text.contains(advice) && *was == is_accepted),
            "{findings:?}"
        );
    }
    assert!(pad("").reply("set on.a=press ctrl+c").unwrap_err().contains("needs quotes"));
}

#[test]
fn save_replaces_all_the_lines_of_a_binding() {
    let mut harness = pad("on.1 = type a\non.1 += type b\non.1 += type c\non.2 = clear\n");
    assert_eq!(
        harness.send("set on.1=stop").send("save").file("settings.txt").unwrap(),
        b"on.1 = stop\non.2 = clear\n"
    );
}
