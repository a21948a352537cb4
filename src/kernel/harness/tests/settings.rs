use super::*;
use crate::kernel::{Key, settings::Settings};

#[test]
fn set_takes_all_its_words_or_none() {
    let mut harness = Harness::new(Probe::ticking(1.0));
    for bad in
        ["panel=128x64 chip=ssd9999", "panel=128x64 dc=gpio14", "panel=128x64 rotate", "hat=bonnet"]
    {
        assert!(harness.reply(&format!("set {bad}")).is_err());
        assert_eq!(harness.fact("state", "size"), "64x48");
    }
    assert!(harness.reply("set hat=x").unwrap_err().ends_with("waveshare-poe-b sparkfun-qwiic"));
    let reply = harness.reply(r#"set hat=waveshare-1.3 oled.on.a="text a  b""#).unwrap();
    assert_eq!(reply, [r#"for cmdline.txt: oled.hat=waveshare-1.3 oled.on.a="text a  b""#]);
    assert_eq!(harness.fact("info", "panel"), "sh1106 128x64");
    harness.assert_lines(["probe"]);
    harness.press(Key::A).send("set contrast=1").assert_lines(["a  b"]);
    assert_eq!(
        harness.send("set app=logo").send("app demo").send("set app=logo").fact("state", "app"),
        "logo"
    );
}

#[test]
fn set_leaves_alone_what_it_does_not_name() {
    let mut harness = Harness::new(Probe::default());
    for command in ["rotate 180", "contrast 9", "invert on", "power off", "text ab", "led on"] {
        harness.send(command);
    }
    let before = harness.reply("state").unwrap();
    assert_eq!(harness.send("set sleep=600").reply("state").unwrap(), before);
    harness.send("power on").send("invert off").send("text c").assert_lines(["abc"]);
    assert_eq!(harness.send("set contrast=200").fact("state", "contrast"), "200");
}

#[test]
fn a_set_disturbs_only_what_it_names() {
    let mut harness = Harness::with_settings(Probe::default(), "oled.watchdog=on");
    harness.send("text hi").send("led release").send("fan 30").send("scroll left");
    let before = (harness.reply("state"), harness.reply("stats"), harness.board.panel.attempts);
    for words in [
        "sleep=0",
        "sleep=60",
        "refresh=9",
        "font=6x8",
        "keys=a:5",
        "spi_hz=1M",
        "adc=gpio4",
        "watchdog=off",
        "address=0x3d",
        "on.a=clear",
    ] {
        harness.send(&format!("set {words}"));
        let after = (harness.reply("state"), harness.reply("stats"), harness.board.panel.attempts);
        assert_eq!((after, harness.board.panel.resets), (before.clone(), 1), "{words}");
    }
    assert_eq!(harness.wait(seconds(3.0)).board.feeds, []);
    harness.send("set dc=24").assert_lines(["hi"]);
    assert_eq!((harness.board.panel.resets, harness.fact("stats", "flushes")), (2, "3".into()));
}

#[test]
fn a_set_is_ok_whatever_the_panel_says_but_a_drawing_command_is_not() {
    let mut harness = Harness::new(Probe::ticking(9.0));
    harness.board.panel.is_broken = true;
    harness.send("set contrast=1 dc=24").send("key a").send("led on");
    for line in ["contrast 2", "rotate 90", "invert on", "power on", "app logo", "clear"] {
        assert!(harness.reply(line).unwrap_err().starts_with("spi: timeout"), "{line}");
    }
}

#[test]
fn the_led_keeps_its_level_on_another_pin() {
    let mut harness = Harness::new(Probe::default());
    harness.send("led on").send("set led=4 keys=a:18");
    assert_eq!(harness.board.pins, [(4, Some(true)), (18, None)].into());
    assert!(harness.send("set led=none").reply("led on").unwrap_err().starts_with("no LED"));
}

#[test]
fn a_binding_is_checked_before_it_is_taken() {
    let mut harness = Harness::new(Probe::default());
    for (commands, cause) in [
        ("bogus 1", "unknown command 'bogus'"),
        ("led on; contrast 999", "bad argument '999'"),
        ("text", "missing argument"),
        ("frame *", "the frame is not valid base64"),
        ("set panel=big", "oled.panel=big: bad value"),
    ] {
        let error = harness.reply(&format!("set led=4 on.a=\"{commands}\"")).unwrap_err();
        assert!(error.starts_with(&format!("oled.on.a: {cause}")), "{error}");
    }
    assert!(harness.fact("info", "wiring").ends_with("led gpio18"));
    harness.send("set on.a='say hi'").press(Key::A).assert_lines(["hi"]);
}

#[test]
fn the_word_that_set_prints_reads_back() {
    let mut harness = Harness::new(Probe::default());
    for (typed, value) in [
        (r#"'text "a" b'"#, r#"text "a" b"#),
        (r#""text it's""#, "text it's"),
        (r#"“text 'a' "b" c”"#, r#"text 'a' "b" c"#),
        (r#"'text "a"'"#, r#"text "a""#),
        ("clear", "clear"),
        (r#""""#, ""),
    ] {
        let reply = harness.reply(&format!("set on.b={typed}")).unwrap().remove(0);
        let word = reply.strip_prefix("for cmdline.txt: ").unwrap().as_bytes();
        assert_eq!(Vec::from_iter(Settings::words(word)), [(&b"on.b"[..], value.as_bytes())]);
    }
}
