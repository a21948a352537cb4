use super::*;
use crate::{board::uart::Received, kernel::Key};

#[test]
fn a_program_gets_presses_repeats_and_releases_and_the_console_is_told() {
    let mut harness = Harness::new(Probe::default());
    harness.take_console();
    assert_eq!(
        harness.hold(Key::Left, seconds(0.65)).take_console(),
        "key left down\nkey left up\n"
    );
    assert_eq!(
        harness.take_events(),
        "Start@0 Pressed(Left)@0 Repeated(Left)@500 Repeated(Left)@600 Released(Left)@650"
    );
    assert_eq!(harness.reply("key 32").unwrap(), ["key 32 down", "key 32 up"]);
    assert!(harness.reply("key 33").is_err());
}

#[test]
fn a_held_key_does_not_starve_the_console() {
    let mut harness = Harness::new(Probe::default());
    harness.desk.keys.borrow_mut().extend([(Key::A, true); 100]);
    harness.desk.input.borrow_mut().extend(b"led on\n".map(Received::Byte));
    harness.runtime.turn();
    assert_eq!(harness.desk.led.get(), Some(true));
}

#[test]
fn bindings_run_commands_and_cannot_loop() {
    let words = r#"oled.on.a="led on; text \e[2;1HHi #1;" "oled.on.b=say it's on" oled.on.1='key 1' oled.on.c=blink oled.on.2=clear"#;
    let mut harness = Harness::with_settings(Probe::default(), words);
    let banner = harness.take_console();
    assert!(
        banner.contains("warning: oled.on.c: unknown command 'blink'")
            && banner.contains("oled.on.1: a key cannot press")
    );
    assert_eq!(banner.matches("warning").count(), 2);
    harness.press(Key::A).assert_lines(["Hi #1"]);
    assert_eq!(harness.fact("state", "led"), "on");
    harness.press(Key::B).assert_lines(["it's on"]);
    assert_eq!(harness.reply("key 1").unwrap().len(), 3);
    harness.press(Key::Matrix(2)).assert_lines([]);
}

#[test]
fn unbound_keys_step_through_the_apps_change_the_brightness_and_wake_the_panel() {
    let mut harness = Harness::with_settings(Probe::default(), "oled.sleep=5 oled.contrast=100");
    harness.send("app demo");
    let seen = [Key::Right, Key::Right, Key::Right, Key::Right, Key::Left]
        .map(|key| harness.press(key).fact("state", "app"));
    assert_eq!(seen, ["status", "logo", "testcard", "demo", "testcard"]);
    assert_eq!(harness.press(Key::Up).runtime.kernel.settings.contrast, 132);
    assert_eq!(harness.hold(Key::Down, seconds(2.0)).runtime.kernel.settings.contrast, 1);
    assert_eq!(harness.wait(seconds(5.0)).fact("state", "power"), "off");
    assert_eq!(harness.press(Key::C).fact("state", "power"), "on");
}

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
fn the_green_led_flashes_while_all_is_well_and_blinks_slowly_without_a_panel() {
    let mut harness = Harness::new(Probe::default());
    let tenths_lit = |harness: &mut Harness<Probe>| {
        (0..40).filter(|_| harness.wait(seconds(0.1)).desk.green_led.get()).count()
    };
    assert_eq!(tenths_lit(&mut harness), 2);
    harness.desk.panel.borrow_mut().is_broken = true;
    assert!(harness.reply("text x").is_err());
    assert_eq!(tenths_lit(&mut harness), 20);
}
