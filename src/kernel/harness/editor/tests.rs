//! The editor's changes, by what they do to a file's bytes and to what the pad types.

use std::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use base64::Engine;
use serde_json::{Value, json};

use super::Editor;
use crate::kernel::console::encoding::BASE64;

fn ask(editor: &mut Editor, question: Value) -> Result<Value, String> {
    let mut answer: Value =
        serde_json::from_str(&editor.answer(question.to_string().as_bytes())).unwrap();
    answer["error"].as_str().map(String::from).map_or(Ok(answer["value"].take()), Err)
}

fn change(file: &[u8], change: Value) -> Result<Vec<u8>, String> {
    let question = json!({ "ask": "change", "file": BASE64.encode(file), "commandLine": "", "change": change });
    ask(&mut Editor::default(), question).map(|file| BASE64.decode(file.as_str().unwrap()).unwrap())
}

fn changed(file: &str, what: Value) -> String {
    String::from_utf8(change(file.as_bytes(), what).unwrap()).unwrap()
}

fn open(file: impl AsRef<[u8]>) -> (Editor, Value) {
    let mut editor = Editor::default();
    let view = ask(
        &mut editor,
        json!({ "ask": "open", "file": BASE64.encode(file), "commandLine": "", "isForAnOldKernel": true }),
    )
    .unwrap();
    (editor, view)
}

fn tap(kind: &str, value: &str) -> Value {
    let action = json!({ "kind": kind, "value": value, "isHeld": false });
    json!({ "what": "binding", "layer": 0, "name": "on.a", "action": action })
}

const PAD: &str = "usb = on\nhat = waveshare-1.3\n";

#[test]
fn any_text_is_typed_as_it_was_entered() {
    let mut random = fastrand::Rng::with_seed(1);
    let pieces = [";", "\\", "\\n", "\n", "\t", " ", " # ", "\"", "'", "A", "1", "; press b", "="];
    for old in
        ["", "on.a = led on # Mine\n", "on.a = 'led on'\n", "on.a = led on\non.a += led off\n"]
            .repeat(25)
    {
        let text =
            String::from_iter((0..random.usize(1..8)).map(|_| random.choice(pieces).unwrap()));
        let file = changed(&format!("{PAD}{old}"), tap("text", &text));
        let (mut editor, view) = open(&file);
        assert_eq!(view["layers"][0]["keys"]["a"]["on"]["value"], *text, "{file}");
        ask(&mut editor, json!({ "ask": "press", "key": "a", "isDown": true })).unwrap();
        assert_eq!(
            ask(&mut editor, json!({ "ask": "look", "milliseconds": 2000 })).unwrap()["typed"],
            *text,
            "{file}"
        );
        assert_eq!(file.contains("# Mine"), old.contains("# Mine"));
    }
}

#[test]
fn a_change_keeps_every_other_byte_in_every_encoding() {
    let file = "# Café\r\nfuture = 1\r\nOLED.On.A\t=  led on\r\n[Zwei]\r\nlabel.b = x";
    let encodings: [fn(&str) -> Vec<u8>; 3] = [
        |text| format!("\u{FEFF}{text}").into(),
        |text| text.chars().map(|character| character as u8).collect(),
        |text| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
    ];
    for encode in encodings {
        let typed =
            open(encode(file)).1["text"].as_str().unwrap().replace("future", "sleep = 5\nfuture");
        for (what, old, new) in [
            (tap("shortcut", "ctrl+;"), "led on", "press ctrl+semicolon"),
            (
                json!({ "what": "word", "layer": 1, "name": "label.b", "value": "Grüß" }),
                "= x",
                "= Grüß",
            ),
            (json!({ "what": "word", "layer": 0, "name": "on.a" }), "OLED.On.A\t=  led on\r\n", ""),
            (json!({ "what": "rename", "layer": 1, "name": "Zwölf" }), "Zwei", "Zwölf"),
            (json!({ "what": "add", "name": "Drei" }), "= x", "= x\r\n\r\n[Drei]\r\n"),
            (json!({ "what": "text", "value": typed }), "future", "sleep = 5\r\nfuture"),
        ] {
            assert_eq!(
                change(&encode(file), what).unwrap(),
                encode(&file.replace(old, new)),
                "{new}"
            );
        }
    }
    let sign = json!({ "what": "word", "layer": 0, "name": "label.a", "value": "▶" });
    assert!(change(&encodings[1](file), sign).unwrap_err().contains("UTF-8"));
    assert_eq!(change(&encodings[1](file), json!({ "what": "utf8" })).unwrap(), file.as_bytes());
}

#[test]
fn bindings_follow_a_layer_that_is_renamed_copied_moved_or_removed() {
    let (top, one, two) = (
        "on.a = beep; layer two # Go\non.b = HOLD LAYER Two\non.c = type layer Two\n",
        "# First\n[One]\non.up = layer next\n",
        "[Two]  # Second\nlabel.up = Two\n",
    );
    let file = format!("{top}\n{one}\n{two}");
    for (what, wanted) in [
        (
            json!({ "what": "rename", "layer": 2, "name": "Web 2" }),
            file.replace("layer two", "layer Web 2")
                .replace("LAYER Two", "LAYER Web 2")
                .replace("[Two]", "[Web 2]"),
        ),
        (
            json!({ "what": "copy", "layer": 1, "name": "Three" }),
            format!("{top}\n{one}\n[Three]\non.up = layer next\n\n{two}"),
        ),
        (json!({ "what": "swap", "layer": 2, "other": 1 }), format!("{top}\n{two}\n{one}")),
        (
            json!({ "what": "remove", "layer": 2 }),
            format!("on.a = beep # Go\non.c = type layer Two\n\n{one}"),
        ),
    ] {
        assert_eq!(changed(&file, what), wanted);
    }
    for name in ["one", "next", "a;b", "", "a # b", "x\ny", &"x".repeat(33)] {
        assert!(
            change(file.as_bytes(), json!({ "what": "rename", "layer": 2, "name": name })).is_err(),
            "{name}"
        );
    }
}

#[test]
fn a_binding_of_several_lines_keeps_its_first_when_a_layer_goes() {
    let file = "on.a = layer A\non.a += layer A; beep\n[A]\n";
    let (_, view) = open(changed(&format!("{PAD}{file}"), json!({ "what": "remove", "layer": 1 })));
    assert_eq!(view["layers"][0]["keys"]["a"]["on"]["commands"], "beep");
}

#[test]
fn a_comment_outlasts_the_binding_on_its_line() {
    let file = "on.a = layer A # First\non.a += layer A # Second\non.a += layer A\n[A]\n";
    for (what, wanted) in [
        (tap("commands", "beep"), "on.a = beep # First\n# Second\n[A]\n"),
        (json!({ "what": "word", "layer": 0, "name": "on.a" }), "# First\n# Second\n[A]\n"),
        (json!({ "what": "remove", "layer": 1 }), "# First\n# Second\n"),
    ] {
        assert_eq!(changed(file, what), wanted);
    }
}

#[test]
fn a_matrix_keeps_its_pins_as_it_grows_and_takes_only_free_ones() {
    let matrix =
        |rows: u8, columns: u8| json!({ "what": "matrix", "rows": rows, "columns": columns });
    assert_eq!(
        changed("buzzer = 6\nmatrix = 20/26,21\n", matrix(2, 4)),
        "buzzer = 6\nmatrix = 20,5/26,21,13,16\n"
    );
    assert!(change(b"", matrix(6, 6)).unwrap_err().contains("32 keys"));
    assert_eq!(
        changed(
            "panel = 96x16\nmatrix = 5/6\n",
            json!({ "what": "hat", "name": "adafruit-bonnet" })
        ),
        "hat = adafruit-bonnet\n"
    );
}

#[test]
fn a_recorded_shortcut_is_named_in_the_files_layout() {
    for (layout, modifiers, code, key, chord) in [
        ("us", 3, "KeyM", "M", json!("ctrl+shift+m")),
        ("us", 3, "Digit1", "!", json!("ctrl+shift+1")),
        ("us", 1, "Semicolon", ";", json!("ctrl+semicolon")),
        ("de", 1, "Semicolon", "ö", json!("ctrl+ö")),
        ("de", 1, "KeyY", "z", json!("ctrl+z")),
        ("us", 1, "KeyY", "z", json!("ctrl+z")),
        ("us", 1, "Digit0", "0", json!("ctrl+0")),
        ("us-mac", 4, "KeyC", "ç", json!("alt+c")),
        ("us", 8, "ArrowLeft", "ArrowLeft", json!("gui+left")),
        ("us", 0, "NumpadAdd", "+", json!("kp_plus")),
        ("us", 0, "Space", " ", json!("space")),
        ("us", 2, "", "", json!("shift")),
        ("us", 0, "Lang1", "HangulMode", Value::Null),
    ] {
        let question = json!({ "ask": "chord", "modifiers": modifiers, "code": code, "key": key });
        assert_eq!(ask(&mut open(format!("layout = {layout}")).0, question).unwrap(), chord);
    }
}

#[test]
fn each_finding_has_its_line_and_so_has_what_an_old_kernel_lacks() {
    let lines = [
        "sleep = soon",
        "again.a = stop",
        "on.b = press ctrl+click",
        "on.b += stop",
        "stale = 5",
        "[A]",
        "on.c = hold layer A",
        "on.a = press mute",
        "on.up = type # is no comment here",
        "on.down = stop # but here it is",
        "[B] # and here",
        "[C#]",
    ];
    let (_, view) = open(format!("{PAD}{}", lines.join("\n")));
    let findings = Vec::from_iter(
        view["findings"]
            .as_array()
            .unwrap()
            .iter()
            .map(|finding| format!("{} {}", finding["line"], finding["kind"])),
    );
    assert_eq!(
        findings.join(",").replace('"', ""),
        "3 mistake,4 too new,5 too new,6 too new,7 too new,9 too new,11 advice,12 too new,13 too new"
    );
}

#[test]
fn of_a_lines_findings_the_mistake_comes_first() {
    let (_, view) = open("on.a = led on\non.a = unknown");
    let kinds = view["findings"].as_array().unwrap().iter().map(|finding| &finding["kind"]);
    assert_eq!(Vec::from_iter(kinds), ["mistake", "advice"]);
}
