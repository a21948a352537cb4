//! The pad's editor in Chromium, from `file://`. Its stand-in for `navigator.serial` leads to the simulator.

use std::{
    fs,
    io::Write,
    path::Path,
    process::{Command, Stdio},
    time::Duration,
};

use serde_json::json;

use crate::{browser::Browser, files, support::*};

const CTRL: &str = "\u{E009}";
const SHIFT: &str = "\u{E008}";
const ENTER: &str = "\u{E007}";
const TAB: &str = "\u{E004}";
const SELECT_ALL: &str = "\u{E009}a\u{E000}";

const PAD: &str = "# Mine\r\nhat = waveshare-1.3\r\nusb = on\r\napp = pad\r\n\r\n[Edit]\r\nlabel.a = Copy\r\non.a = press ctrl+c\r\n";

/// The WebAssembly is built once for all tests.
fn editor_command(folder: &Folder, arguments: &str) -> Command {
    let mut command = folder.oledpi(&format!("editor {arguments}"));
    command.env("XDG_CACHE_HOME", Path::new(env!("CARGO_TARGET_TMPDIR")).join("editor-cache"));
    command
}

fn open(folder: &Folder) -> Browser {
    editor_command(folder, "--out editor.html").succeeds();
    let page = Browser::open(folder, &format!("file://{}", folder.path("editor.html").display()));
    page.await_text("inspected", "Key");
    page
}

impl Browser {
    fn click(&self, ids: &str) -> &Self {
        ids.split(", ").for_each(|id| self.operate(id, None));
        self
    }

    fn fill(&self, id: &str, text: &str) -> &Self {
        self.operate(id, Some(&format!("{SELECT_ALL}{text}")));
        self
    }

    fn pick(&self, id: &str, value: &str) -> &Self {
        self.click(&format!("{id} option[value='{value}']"))
    }

    fn file(&self) -> String {
        self.property("source", "value")
    }

    fn reload(&self) {
        self.post("/refresh", json!({}));
        self.await_text("inspected", "Key");
    }

    fn answer(&self, id: &str) {
        self.await_text(id, "'s");
        self.click(id);
    }

    /// Starts a simulator, and gives the page the stand-in that leads there.
    fn plug_in(&self, folder: &Folder, options: &str) -> Background {
        let board = Background::start(
            editor_command(folder, &format!("--stand-in 0 {options}")).stdin(Stdio::piped()),
        );
        let stand_in =
            fs::read_to_string(repository().join("tools/host/assets/editor/stand-in.js")).unwrap();
        let source = format!("{stand_in}\nstandIn.address = '{}line';", board.after("Serving "));
        self.control("Page.setBypassCSP", json!({ "enabled": true }));
        self.control("Page.addScriptToEvaluateOnNewDocument", json!({ "source": source }));
        self.reload();
        board
    }

    #[track_caller]
    fn press_and_read(&self, id: &str, message: &str) {
        self.click(id).await_text("message", message);
    }
}

#[track_caller]
fn tell(board: &mut Background, line: &str) {
    writeln!(board.child.stdin.as_mut().unwrap(), "{line}").unwrap();
    assert_eq!(board.after(&format!("{line}: ")), "ok");
}

fn card_with_a_pad(folder: &Folder) {
    folder.write("pad.txt", PAD);
    files::make_card(folder, "--settings pad.txt");
}

#[test]
fn a_pad_is_tried_edited_and_saved_with_no_board() {
    let folder = Folder::new();
    let page = open(&folder);
    assert!(fs::metadata(folder.path("editor.html")).unwrap().len() < 3_000_000);
    page.await_canvas(|panel| shows(panel, "Edit"));
    page.click("key-a, key-c, key-select").await_text("typed", "<ctrl+c>Kind regards,\n");
    page.await_canvas(|panel| shows(panel, "Media"));
    page.await_text("key-a", "Play");

    let utf16 = |text: &str| {
        Vec::from_iter(format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes))
    };
    folder.write("mine.txt", utf16(&format!("{PAD}future = <img src=x onerror=alert(1)>\r\n")));
    page.operate("file", folder.path("mine.txt").to_str());
    page.await_text("findings", "Line 9: ");
    page.click("layer-1, key-a")
        .fill("label", "<b>Hi</b>")
        .pick("on-kind", "text")
        .fill("on-value", r"a;b\n");
    page.pick("long-kind", "shortcut").click("long-record").chord(&format!("{CTRL}{SHIFT}m"));
    page.pick("again-kind", "media").pick("again-value", "mute");
    page.click("clear-typed, key-a, key-a").await_text("typed", r"a;b\n<mute>");
    assert_eq!(page.evaluate("document.querySelectorAll('img, b b').length"), "0");

    page.click("layer-add")
        .fill("layer-name", &format!("Web{ENTER}"))
        .await_text("inspected", "Web");
    page.click("key-b").pick("on-kind", "layer").pick("on-value", "Edit").click("on-held");
    page.click("layer-1, layer-rename")
        .fill("layer-name", &format!("Code{ENTER}"))
        .await_text("layer-1", "Code");
    page.click("layer-remove");
    assert!(!page.file().contains("Code"));
    page.reload();
    page.click("undo").pick("layout", "de");

    page.control(
        "Browser.setDownloadBehavior",
        json!({ "behavior": "allow", "downloadPath": folder.path("") }),
    );
    page.click("save");
    let wanted = PAD
        .replace("Edit", "Code")
        .replace("Copy", "<b>Hi</b>")
        .replace("press ctrl+c", r"type a\;b\\n")
        .replace("pad\r\n", "pad\r\nlayout = de\r\n")
        + "future = <img src=x onerror=alert(1)>\r\nlong.a = press ctrl+shift+m\r\nagain.a = press mute\r\n\r\n[Web]\r\non.b = hold layer Code\r\n";
    assert_eq!(page.file(), wanted.replace('\r', ""));
    eventually(
        || fs::read(folder.path("settings.txt")).ok(),
        |saved| *saved == Some(utf16(&wanted)),
    );
}

#[test]
fn a_file_that_is_no_pad_yet_becomes_one_by_clicking() {
    let folder = Folder::new();
    let page = open(&folder);
    folder.write("mine.txt", "hat = adafruit-bonnet\n[Layer 2]\non.a = type Hi\n");
    page.operate("file", folder.path("mine.txt").to_str());
    page.await_text("message", "Opened");
    page.click("turn-on-usb, show-labels, key-a").await_text("typed", "Hi");
    page.await_canvas(|panel| shows(panel, "Layer 2"));
    assert_eq!(page.property("offers", "checkVisibility()"), "false");
    page.click("layer-add, answer-ok").await_text("layers", "Layer 3");
}

#[test]
fn a_matrix_is_described_and_worked_by_keyboard_alone_and_in_a_narrow_window() {
    let folder = Folder::new();
    let page = open(&folder);
    page.click("new").pick("hat", "").fill("rows", &format!("2{TAB}")).click("encoder");
    assert!(page.file().contains("matrix = 5,6/16,19,20,21\nencoder = "), "{}", page.file());

    let tab_to = |id: &str| {
        _ = eventually(
            || (page.chord(TAB), page.evaluate("document.activeElement.id")).1,
            |focused| focused == id,
        )
    };
    tab_to("key-cw");
    page.chord(ENTER);
    tab_to("on-kind");
    page.chord("s");
    tab_to("on-record");
    [ENTER, TAB].into_iter().for_each(|key| page.chord(key));
    tab_to("key-cw");
    page.chord(" ");
    page.await_text("typed", "\t");
    page.chord(&format!("{CTRL}z"));
    assert!(!page.file().contains("on.cw"));

    page.click("show-source").operate("source", Some("on.3 = press ctrl+entr\n"));
    let line = page.file().lines().count() - 1;
    assert!(
        page.property("lines", &format!("children[{line}].textContent"))
            .contains("did you mean enter?")
    );
    for side in ["show-keys", "show-source"] {
        [320, 800, 1280].into_iter().for_each(|width| page.click(side).assert_it_fits(width));
    }
}

#[test]
fn a_boards_file_is_read_and_applied_and_nothing_is_lost() {
    let folder = Folder::new();
    card_with_a_pad(&folder);
    let page = open(&folder);
    let mut board = page.plug_in(&folder, "--board zero2 --card card.img");
    let on_the_card = || String::from_utf8(files::file(&folder, "settings.txt")).unwrap();
    page.press_and_read("connect", "Connected");
    assert_eq!(page.file(), PAD.replace('\r', ""));
    tell(&mut board, "@key b down");
    page.await_text("inspected", "Key b");
    // For a moment, keystrokes are taken for the pad's own. A key that never comes up must not keep it so.
    eventually(
        || (std::thread::sleep(Duration::from_millis(600)), page.fill("label", "One").file()).1,
        |file| file.contains("= One"),
    );
    page.press_and_read("apply", "Applied");
    assert_eq!(on_the_card(), format!("{PAD}label.b = One\r\n"));

    page.fill("label", "Two").evaluate("standIn.pullAt = 'write'");
    page.press_and_read("apply", "has gone during Apply");
    assert!(on_the_card().contains("= One"));
    page.reload();
    page.press_and_read("connect", "Connected");
    assert!(page.file().contains("= Two"));

    tell(&mut board, "set sleep=77");
    tell(&mut board, "save");
    page.click("apply").answer("answer-board");
    eventually(|| page.file(), |file| file.contains("sleep = 77") && file.contains("= One"));
    page.click("undo").press_and_read("apply", "Applied");
    assert_eq!(on_the_card(), format!("{PAD}label.b = Two\r\n"));

    page.click("show-source").operate("source", Some("on.c = pres a"));
    page.press_and_read("apply", "keeps its old one. Mend this first: settings.txt line 10");
    page.click("undo");
    tell(&mut board, "@card pull");
    page.click("undo").press_and_read("apply", "The board has no card");
}

#[test]
fn the_kernel_of_134e1b7_is_edited_and_gets_nothing_that_it_cannot_follow() {
    let folder = Folder::new();
    card_with_a_pad(&folder);
    let page = open(&folder);
    let kernel = repository().join("tests/data/kernel8-134e1b7.img");
    let _board = page
        .plug_in(&folder, &format!("--board zero2 --card card.img --kernel {}", kernel.display()));
    page.press_and_read("connect", "Connected");
    page.click("key-a")
        .pick("again-kind", "media")
        .press_and_read("apply", "too old for a second press");
    page.click("undo").operate("source", Some(&format!("{SELECT_ALL}usb = on # mine")));
    page.press_and_read("apply", "too old for a comment");
    page.click("undo").operate("source", Some(&format!("{SELECT_ALL}usb = off")));
    page.press_and_read("apply", "would turn off USB");
    assert!(!page.evaluate("standIn.sent").contains("\x1ewrite"));
    page.click("undo, show-keys, layer-1, key-a")
        .fill("label", "Old")
        .press_and_read("apply", "Applied");
    assert_eq!(files::file(&folder, "settings.txt"), PAD.replace("Copy", "Old").as_bytes());
}

#[test]
fn each_obstacle_gets_a_sentence_that_says_what_to_do() {
    let folder = Folder::new();
    folder.write("pad.txt", "app = pad");
    let page = open(&folder);
    page.evaluate("delete Navigator.prototype.serial");
    page.press_and_read("connect", "Open the page in Chrome");
    let older =
        format!("--kernel {}", repository().join("tests/data/kernel8-6b18d78.img").display());
    for (options, sentence) in [
        ("--settings pad.txt --set lock=on", "take oled.lock=on out of cmdline.txt"),
        ("--set card=on", "Put its card back in"),
        ("", "Add oled.card=on"),
        (&older, "too old to reach its card"),
    ] {
        let _board = page.plug_in(&folder, options);
        page.press_and_read("connect", sentence);
        assert_eq!(page.property("connection", "textContent"), "No board");
    }
    page.evaluate("standIn.isBusy = true");
    page.press_and_read("connect", "Close the program or the tab");
}

#[test]
fn the_developers_command_serves_the_page_with_its_stand_in_only_at_its_own_address() {
    let folder = Folder::new();
    folder.write("pad.txt", PAD.replace("usb = on", "sleep = 5"));
    let server = Background::start(&mut editor_command(&folder, "--stand-in 0 --settings pad.txt"));
    let address = server.after("Serving ");
    let origin = address.trim_end_matches('/').rsplit_once('/').unwrap().0;
    assert_eq!(crate::serve::http("POST", &format!("{origin}/line"), &[], b"reboot\n").0, 404);
    let page = Browser::open(&folder, &address);
    page.await_text("inspected", "Key");
    page.press_and_read("connect", "Connected");
    assert!(page.file().contains("sleep = 5"));
}
