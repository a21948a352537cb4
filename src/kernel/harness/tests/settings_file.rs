//! `settings.txt`, as people type it and as `save` changes it.

use std::string::ToString;

use super::{cards::*, *};
use crate::kernel::Key;

const CLEAN: &str = "# Mine\ncontrast = 9\non.a = text Grüße €\n\n[Edit]\non.b = led on\n";

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

/// Each way to save a text.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let marked = format!("\u{FEFF}{text}");
    let windows_1252 =
        text.chars().map(|character| if character == '€' { 0x80 } else { character as u8 });
    [
        text.into(),
        marked.clone().into(),
        windows_1252.collect(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
    ]
    .into()
}

fn warnings(harness: &mut Harness<Probe>) -> Vec<String> {
    let info = harness.reply("info").unwrap();
    info.iter().filter_map(|line| line.strip_prefix("warning: ")).map(Into::into).collect()
}

#[test]
fn every_way_to_type_and_save_it_gives_the_same() {
    let typed = [
        CLEAN.to_string(),
        CLEAN.replace('\n', "\r\n"),
        CLEAN.replace('\n', "\r"),
        CLEAN.trim_end().into(),
        CLEAN.replace(" = ", "\t=\t").replace('\n', " \n\t"),
        CLEAN
            .replace(" = ", "=")
            .replace("on.", "OLED.On.")
            .replace("contrast", "Contrast")
            .replace("[Edit]", "[ Edit ]"),
        CLEAN
            .replace("9", "\"9\"")
            .replace("led on", "'led on'")
            .replace(" = text", "\u{A0}= text"),
        format!("{CLEAN}version = 1\n\x1a"),
    ];
    for file in typed.iter().flat_map(|text| encodings(text)) {
        let mut harness = with_file("oled.contrast=1 oled.panel=128x64", &file);
        assert_eq!(warnings(&mut harness), [""; 0], "{file:?}");
        harness.press(Key::A).press(Key::B).assert_lines(["Grüße €"]);
        assert_eq!(
            ["contrast", "led", "layer"].map(|fact| harness.fact("state", fact)),
            ["9", "on", "Edit"]
        );
    }
}

#[test]
fn a_comment_may_follow_a_value_or_a_section_and_save_keeps_it() {
    let file = "contrast = 40 # dim\nhat = waveshare-1.3  # my hat\nsleep=7#s\n\
                on.a = led on # = lit; led off\non.b = 'say #1' # first\n[Media] # music\n";
    let mut harness = with_file("", file);
    assert_eq!(warnings(&mut harness), [""; 0]);
    let settings = harness.runtime.configs().settings();
    assert_eq!((settings.contrast, settings.panel.width(), settings.sleep), (40, 128, 7));
    harness.send("set led=4").press(Key::A).press(Key::B).assert_lines(["#1"]);
    assert_eq!(["led", "layer"].map(|fact| harness.fact("state", fact)), ["on", "Media"]);
    let saved = harness.send("set contrast=5").send("save").file("settings.txt").unwrap();
    assert!(saved.starts_with(b"contrast = 5 # dim\nhat = waveshare-1.3  # my hat\n"));
}

#[test]
fn in_a_text_or_a_label_a_hash_is_text_with_a_warning_if_it_looks_like_a_comment() {
    let mut harness = with_file("", "on.a = say a # b\non.b = say #2\nlabel.a = C # sharp\n");
    let found = warnings(&mut harness);
    assert!(found.len() == 2 && found.iter().all(|line| line.contains("comment")), "{found:?}");
    harness.wait(seconds(4.0)).press(Key::A).assert_lines(["a # b"]);
    harness.press(Key::B).assert_lines(["#2"]);
    harness.put("settings.txt", "on.a = say a # b").unwrap();
}

#[test]
fn a_bad_line_is_named_on_console_and_panel_and_the_rest_counts() {
    let long = "x".repeat(9000);
    let file = format!(
        "contrast = 999\nsleep = 7\nhello\nlock = off\nled = 14\non.a = blink\n[A\non.b = led on\n[B]\nfont = 6x8\non.c = layer C\non.1={long}\nversion=2\non.2=led\u{A0}on"
    );
    let mut harness = with_file("oled.panel=128x64", file);
    let found = warnings(&mut harness);
    for (line, cause) in [
        (1, "bad value"),
        (3, "NAME = VALUE"),
        (4, "only in cmdline.txt"),
        (5, "used by the console"),
        (6, "unknown command"),
        (7, "left out"),
        (10, "above the first"),
        (11, "no layer is called 'C'"),
        (12, "too long"),
        (13, "version 1"),
        (14, "no-break space"),
    ] {
        assert!(
            found.iter().any(|warning| warning.starts_with(&format!("settings.txt line {line}: "))
                && warning.contains(cause)),
            "{line}: {found:#?}"
        );
    }
    assert_eq!((found.len(), harness.runtime.configs().settings().sleep), (11, 7));
    assert!(harness.lines()[0].starts_with("settings.txt line"));
    assert_eq!(harness.press(Key::B).fact("state", "led"), "off");
    assert!(harness.wait(seconds(4.0)).take_events().ends_with("Start@4000"));
}

#[test]
fn a_file_that_is_too_large_or_misnamed_is_pointed_out() {
    let largest = format!("sleep=3\n{}", "#\n".repeat(32_764));
    assert_eq!(
        (largest.len(), with_file("", &largest).runtime.configs().settings().sleep),
        (65_536, 3)
    );
    assert_eq!(
        warnings(&mut with_file("", largest + "#")),
        ["settings.txt: it is too large: the limit is 64 KiB"]
    );
    let card = Partition::new(16, &[("Settings.txt.txt", b"sleep=3")]).card();
    assert!(
        warnings(&mut boot_from(card, Probe::default(), ""))[0]
            .contains("Windows hides its last .txt")
    );
}

#[test]
fn save_changes_only_what_it_must_in_the_files_own_encoding() {
    let before = "# Mine\r\n\tOLED.Contrast=\"9\" \r\nsleep = 1\r\nsleep  = 2\r\n\r\n# Größe\r\n[Edit]\r\non.b = led on\r\n\r\n[Call]\r\non.b = led on";
    let after = "# Mine\r\n\tOLED.Contrast=\"10\" \r\nsleep = 1\r\nsleep  = 3\r\non.a = \"text €ü \"\r\n\r\n# Größe\r\n[Edit]\r\non.b = clear\r\n\r\n[Call]\r\non.b = led on\r\nlabel.b = Ä\r\n";
    for (before, after) in encodings(before).into_iter().zip(encodings(after)) {
        let mut harness = with_file("", before);
        let written = harness.send("set sleep=2").board.card.writes.len();
        assert_eq!(harness.send("save").board.card.writes.len(), written);
        harness
            .send("set contrast=10 sleep=3 on.a='text €ü ' on.b=clear loader=off")
            .send("layer call")
            .send("set label.b=Ä");
        assert_eq!(harness.send("save").file("settings.txt").unwrap(), after);
        assert_eq!(harness.power_cycle(Probe::default()).fact("state", "contrast"), "10");
    }
}

#[test]
fn save_finds_the_place_for_a_new_word_or_says_why_not() {
    for (before, after) in [
        ("", "sleep = 1\n"),
        ("# Mine", "# Mine\nsleep = 1\n"),
        ("\u{FEFF}[A]\r", "\u{FEFF}sleep = 1\r[A]\r"),
        ("# All\n\n# One\n[A]\n", "# All\nsleep = 1\n\n# One\n[A]\n"),
        ("sleep = soon\n", "sleep = 1\n"),
    ] {
        assert_eq!(
            with_file("", before).send("set sleep=1").send("save").file("settings.txt").unwrap(),
            after.as_bytes()
        );
    }
    let mut harness = Harness::new(Probe::default());
    assert_eq!(
        harness.send("set sleep=1").send("save").file("settings.txt").unwrap(),
        b"sleep = 1\n"
    );
    assert!(
        with_file("", b"# \xE4")
            .send("set label.a=Ω")
            .reply("save")
            .unwrap_err()
            .contains("Windows-1252")
    );
    assert!(
        with_file("", "#\n".repeat(32_768))
            .send("set sleep=1")
            .reply("save")
            .unwrap_err()
            .contains("64 KiB")
    );
    assert!(
        Harness::with_settings(Probe::default(), "oled.card=off")
            .reply("save")
            .unwrap_err()
            .contains("oled.card=on")
    );
    assert!(harness.reply("set card=off").unwrap_err().contains("only in cmdline.txt"));
}

#[test]
fn a_new_file_is_checked_takes_effect_at_once_and_a_word_that_has_gone_reverts() {
    let mut harness =
        with_file("oled.contrast=1 oled.on.a='led on'", "contrast = 2\non.a = led off\nsleep = 50");
    let refusal = harness.put("settings.txt", "sleep = 5\n\nfont = big").unwrap_err();
    assert!(refusal.contains("settings.txt line 3: oled.font=big"), "{refusal}");
    assert!(harness.file("settings.txt").unwrap().starts_with(b"contrast"));

    harness
        .send("set refresh=8 debounce=1")
        .put("SETTINGS.TXT", "sleep = 60\ndebounce = 2")
        .unwrap();
    let settings = harness.runtime.configs().settings();
    assert_eq!(
        (settings.contrast, settings.sleep, settings.refresh, settings.debounce),
        (1, 60, 8, 2)
    );
    assert_eq!(harness.press(Key::A).fact("state", "led"), "on");
    assert_eq!(
        harness.send("save").file("settings.txt").unwrap(),
        b"sleep = 60\ndebounce = 2\nrefresh = 8\n"
    );
    harness.put("settings.txt", "").unwrap();
    assert_eq!(harness.runtime.configs().settings().refresh, 5);
}

#[test]
fn a_clash_in_the_command_line_is_not_held_against_a_file_or_a_set() {
    let mut harness = Harness::new(Probe::default());
    let card = harness.send("set sleep=1").send("save").board.card.clone();
    let board = FakeBoard { card, ..FakeBoard::default() };
    let mut harness = boot(board, Probe::default(), "oled.card=on oled.led=14");
    assert_eq!(warnings(&mut harness), ["oled.led=gpio14: pin already used by the console"]);
    harness.send("set sleep=2").put("settings.txt", "sleep = 3").unwrap();
    assert!(harness.reply("set buzzer=15").unwrap_err().contains("used by the console"));
}

#[test]
fn a_program_hears_of_a_files_labels_and_is_not_replaced_by_its_app() {
    assert_eq!(with_file("", "").take_events(), "Start@0");
    let mut harness = with_file("", "label.a = Go");
    assert_eq!(harness.take_events(), "Start@0 Layer@0");
    for file in ["", "app = logo"] {
        harness.put("settings.txt", file).unwrap();
        assert!(harness.take_events().starts_with("Layer@"));
        assert_eq!(harness.fact("state", "app"), "main");
    }
}

#[test]
fn info_repeats_what_a_service_warned_of_at_boot() {
    let info = with_file("", "font = gone.fnt").reply("info").unwrap();
    assert!(info.contains(&"warning: oled.font=gone.fnt: the card has no such file".into()));
}
