//! Layers, long presses, and bindings that take time.

use super::*;
use crate::kernel::Key;

const LAYERS: &str = "on.select = layer next\non.c = stop\non.b = say all\n[One]\non.a = say one\n[Two]\non.a = say two\non.b = say own\n[Three]";

fn said(harness: &mut Harness<Probe>) -> String {
    let events = harness.take_events();
    Vec::from_iter(events.split("\"say\", \"").skip(1).map(|rest| rest.split('"').next().unwrap()))
        .join(" ")
}

#[test]
fn layers_change_by_key_and_by_name_and_the_bindings_above_hold_in_all() {
    let mut harness = with_file("", LAYERS);
    (0..4).for_each(|_| _ = harness.press(Key::A).press(Key::B).press(Key::Select));
    assert_eq!(said(&mut harness), "one all two own all one all");
    assert_eq!(harness.send("layer ONE").send("layer previous").fact("state", "layer"), "Three");
    assert_eq!(
        harness.reply("layer four").unwrap_err(),
        "no layer is called 'four'; use One, Two, Three, next or previous"
    );
    assert!(Harness::new(Probe::default()).reply("layer next").unwrap_err().contains("no layers"));
}

#[test]
fn set_changes_the_binding_in_force() {
    let mut harness = with_file("", LAYERS);
    harness.send("set on.a='say new' on.b='say every'");
    (0..3).for_each(|_| _ = harness.press(Key::A).press(Key::B).press(Key::Select));
    assert_eq!(said(&mut harness), "new every two own every");
}

#[test]
fn a_key_with_a_long_binding_runs_its_short_one_at_the_release() {
    let mut harness = with_file("", "on.a = say short\nlong.a = say long");
    assert_eq!(said(harness.key_down(Key::A).wait(seconds(0.499))), "");
    assert_eq!(said(harness.key_up(Key::A).wait(seconds(1.0))), "short");
    assert_eq!(said(harness.key_down(Key::A).wait(seconds(0.5))), "long");
    assert_eq!(said(harness.wait(seconds(2.0)).key_up(Key::A)), "");
}

#[test]
fn a_busy_kernel_judges_a_press_by_when_the_key_moved() {
    for (held, binding) in [(0.1, "short"), (0.6, "long")] {
        let mut harness = with_file("", "on.a = say short\nlong.a = say long");
        let released = harness.key_down(Key::A).board.now + seconds(held);
        harness.board.keys.extend([
            (Key::B, true, released),
            (Key::B, false, released),
            (Key::A, false, released),
        ]);
        harness.board.now += seconds(3.0);
        assert_eq!(said(harness.wait(Duration::ZERO)), binding);
    }
}

#[test]
fn presses_wait_for_a_macro_in_order_unless_one_stops_it() {
    let mut harness = with_file("", format!("on.up = say a; wait 1000; say b\n{LAYERS}"));
    harness.press(Key::Up).press(Key::Select).press(Key::A).send("led on");
    assert_eq!(
        (said(harness.wait(seconds(0.99))), harness.fact("state", "macro")),
        ("a".into(), "running".into())
    );
    assert_eq!(said(harness.wait(seconds(0.01))), "b two");
    harness.press(Key::Up).press(Key::A).press(Key::C).press(Key::B);
    assert_eq!(said(harness.wait(seconds(2.0))), "a own");
}

#[test]
fn a_binding_that_fails_ends_there_and_the_next_runs() {
    let mut harness = with_file("", "on.a = wait 5; adc 0; say no\non.b = say yes");
    assert_eq!(said(harness.press(Key::A).press(Key::B).wait(seconds(0.1))), "yes");
    assert!(harness.take_console().contains("warning: oled.on.a: no ADC"));
}

#[test]
fn sixteen_layers_of_every_key_fit_with_long_texts() {
    let text = "ü".repeat(1000);
    let layer = |layer| {
        format!(
            "[L{layer}]\n{}long.a = say {text}\n",
            String::from_iter(
                Key::all().map(|key| format!("on.{key} = say {layer}{key}\nlabel.{key} = {key}\n"))
            )
        )
    };
    let mut harness = with_file("", String::from_iter((0..16).map(layer)));
    assert!(!harness.take_console().contains("warning"));
    assert_eq!(
        said(harness.send("layer l15").press(Key::Matrix(32)).hold(Key::A, seconds(0.5))),
        format!("1532 {text}")
    );
}

#[test]
fn two_keys_with_long_bindings_each_get_theirs_on_time() {
    let file = "keys = a:5,b:6\non.a = say short\nlong.a = say A\nlong.b = say B";
    let mut harness = with_file("", file);
    harness.wait(seconds(0.03)).key_down(Key::A).wait(seconds(0.02)).key_down(Key::B);
    // The last key's repeats would bring a turn only at 550 ms.
    let events = harness.wait(seconds(1.0)).take_events();
    assert!(events.contains("\"A\")@530") && events.contains("\"B\")@550"), "{events}");
    assert!(!harness.key_up(Key::A).take_events().contains("short"));
}

#[test]
fn a_program_hears_of_a_set_only_if_that_changes_a_label() {
    let mut harness = with_file("oled.matrix=5,6/16,19,20", "");
    harness.take_events();
    assert_eq!(harness.send("set sleep=9 font=6x8").take_events(), "");
    assert_eq!(harness.send("set label.1=Go").take_events(), "Layer@0");
    assert_eq!(harness.fact("state", "matrix keys"), "6");
}

#[test]
fn a_warning_after_the_boot_is_told_at_once_and_not_kept() {
    let mut harness = with_file("", "");
    assert!(harness.send("set font=gone.fnt").take_console().contains("warning: oled.font"));
    assert!(!harness.reply("info").unwrap().concat().contains("warning"));
}

#[test]
fn a_binding_for_which_there_is_no_room_is_refused() {
    let layers = String::from_iter((0..8).map(|layer| {
        let bindings = Key::all().map(|key| format!("on.{key} = clear\n"));
        format!("[L{layer}]\n{}", String::from_iter(bindings))
    }));
    let mut harness = with_file("", layers);
    let text = "x".repeat(2000);
    let mut places = (0..8).flat_map(|layer| Key::all().map(move |key| (layer, key)));
    let refusal = places.find_map(|(layer, key)| {
        harness.send(&format!("layer l{layer}"));
        let refusal = harness.reply(&format!("set on.{key}='say {text}'")).err();
        assert_eq!(said(harness.press(key)) == text, refusal.is_none());
        refusal
    });
    assert_eq!(refusal.unwrap(), "there is no room for more bindings");
}

#[test]
fn a_label_from_above_does_not_name_a_layers_own_binding_but_a_long_one_holds() {
    let file = "panel = 128x64\nkeys = a:5\nlabel.a = All\non.a = say all\nlong.a = say long\n\
                [One]\non.a = say own\n[Two]";
    let mut harness = with_file("", file);
    assert_eq!(harness.send("app pad").lines().pop().unwrap(), "own");
    assert_eq!(harness.send("layer two").lines().pop().unwrap(), "All");
    harness.send("layer one").send("set long.a='say new' label.a=Own").send("layer two");
    assert_eq!(harness.lines().pop().unwrap(), "All");
    assert_eq!(said(harness.hold(Key::A, seconds(0.6))), "new");
}

#[test]
fn a_label_or_an_empty_binding_leaves_the_keys_to_the_apps() {
    let mut harness = with_file("", "label.a = Go\non.b =");
    assert_eq!(harness.send("app logo").press(Key::Right).fact("state", "app"), "testcard");
}
