use super::*;
use crate::kernel::Key;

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
fn a_flood_of_keys_and_a_flood_of_commands_take_turns() {
    let mut harness = Harness::new(Probe::default());
    harness.take_console();
    harness
        .board
        .keys
        .extend([true, false].map(|is_down| (Key::A, is_down, Duration::ZERO)).repeat(50));
    let console = harness.receive(&b"led on\n".repeat(100)).take_console();
    assert_eq!(console, "key a down\nled on\nok\nkey a up\nled on\nok\n".repeat(50));
}

#[test]
fn several_keys_can_be_down_and_the_last_one_repeats() {
    let mut harness = Harness::new(Probe::default());
    harness.key_down(Key::A).wait(seconds(0.2)).key_down(Key::B).key_up(Key::A).wait(seconds(0.55));
    assert_eq!(
        harness.key_up(Key::B).wait(seconds(1.0)).take_events(),
        "Start@0 Pressed(A)@0 Pressed(B)@200 Released(A)@200 Repeated(B)@700 Released(B)@750"
    );
}

#[test]
fn a_key_report_gets_a_line_of_its_own_and_the_typing_goes_on() {
    let mut harness = Harness::new(Probe::default());
    harness.take_console();
    harness.receive(b"le\x1b[D").key_down(Key::A).receive(b"\x1b[Cd on\r");
    assert_eq!(harness.take_console(), "le\x08\nkey a down\nle\x08ed on\nok\n");
}

#[test]
fn the_press_that_wakes_the_panel_does_not_also_work_the_apps() {
    let asleep = |words: &str, app: &str| {
        let mut harness = Harness::with_settings(
            Probe::default(),
            &format!("oled.sleep=1 oled.contrast=9 {words}"),
        );
        assert_eq!(harness.send(app).wait(seconds(1.0)).fact("state", "power"), "off");
        harness
    };
    let mut harness = asleep("", "app logo");
    assert_eq!(harness.press(Key::Right).fact("state", "power"), "on");
    assert_eq!(harness.fact("state", "app"), "logo");
    assert_eq!(harness.press(Key::Right).fact("state", "app"), "testcard");
    let mut harness = asleep("", "app logo");
    assert_eq!(
        harness
            .key_down(Key::Up)
            .press(Key::A)
            .wait(seconds(0.9))
            .key_up(Key::Up)
            .fact("state", "contrast"),
        "9"
    );
    assert_eq!(asleep("", "app logo").hold(Key::Up, seconds(0.9)).fact("state", "contrast"), "9");
    assert_eq!(asleep("oled.on.a='led on'", "app logo").press(Key::A).fact("state", "led"), "on");
    assert!(asleep("", "app main").press(Key::A).take_events().contains("Pressed(A)"));
    assert_eq!(asleep("", "power off").press(Key::A).fact("state", "power"), "off");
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
    assert_eq!(harness.press(Key::Up).runtime.configs().settings().contrast, 132);
    assert_eq!(harness.hold(Key::Down, seconds(2.0)).runtime.configs().settings().contrast, 1);
    assert_eq!(harness.wait(seconds(5.0)).fact("state", "power"), "off");
    assert_eq!(harness.press(Key::C).fact("state", "power"), "on");
}

#[test]
fn the_green_led_flashes_while_all_is_well_and_blinks_slowly_without_a_panel() {
    let mut harness = Harness::new(Probe::default());
    let tenths_lit = |harness: &mut Harness<Probe>| {
        (0..40).filter(|_| harness.wait(seconds(0.1)).board.green_led).count()
    };
    assert_eq!(tenths_lit(&mut harness), 2);
    harness.board.panel.is_broken = true;
    assert!(harness.reply("text x").is_err());
    assert_eq!(tenths_lit(&mut harness), 20);
}
