use super::*;
use crate::kernel::Key;

#[test]
fn a_programs_command_is_listed_and_brings_it_back() {
    let mut harness = Harness::new(Probe::ticking(1.0));
    let help = harness.reply("help").unwrap();
    assert_eq!(
        help.last().unwrap().split_whitespace().collect::<Vec<_>>().join(" "),
        "say WORDS show the words"
    );
    harness.send("text other").wait(seconds(5.0)).assert_lines(["other"]);
    harness.send("SAY  Hi there ").assert_lines(["Hi there"]);
    assert_eq!(harness.take_events(), r#"Start@0 Start@5000 Command("say", "Hi there")@5000"#);
    assert_eq!(harness.reply("say"), Err("say what? ok".into()));
    assert_eq!(harness.reply("sing"), Err("unknown command 'sing'; try help".into()));
}

#[test]
fn the_built_in_apps_are_there_beside_it() {
    let mut harness = Harness::new(Probe::ticking(1.0));
    harness.send("app demo").assert_lines(["HELLO", "World!", "12345678", "ABCDEF00", "00000000"]);
    assert!(harness.reply("app ldr").unwrap_err().starts_with("no ADC"));
    assert_eq!(harness.wait(seconds(0.5)).lines().last().unwrap(), "00000001");
    assert_eq!(harness.send("app main").fact("state", "app"), "main");
    harness.send("rotate 90").assert_lines(["probe"]);
}

#[test]
fn a_drivers_error_reaches_console_and_panel_until_it_is_over() {
    let mut harness = Harness::new(Probe { fails: true, ..Probe::ticking(10.0) });
    harness.wait(seconds(2.5)).assert_lines(["SensorGone"]);
    let console = harness.take_console();
    assert!(console.matches("warning: the program failed: SensorGone\n").count() == 1, "{console}");
    harness.program().fails = false;
    harness.wait(seconds(0.5)).assert_lines(["probe"]);
    assert_eq!(harness.take_console(), "the program runs again\n");

    harness.program().fails = true;
    harness.wait(seconds(11.0)).assert_lines(["SensorGone"]);
    assert_eq!(
        harness.take_events(),
        "Start@0 Start@1000 Start@2000 Start@3000 Tick@13000 Tick@14000"
    );
}

#[test]
fn a_failure_names_another_crate_and_reads_plainly() {
    use std::string::ToString;
    let message = |failure: Failure| failure.to_string();
    assert_eq!(message(embedded_hal::spi::ErrorKind::Overrun.into()), "embedded_hal: Overrun");
    assert_eq!(message(crate::board::FirmwareError::Timeout.into()), "firmware: timeout");
    assert_eq!(message("too hot".into()), "too hot");
    assert_eq!(message(Failure::new("é".repeat(100))), "é".repeat(95));
}

#[test]
fn a_bad_command_names_its_cause() {
    let mut harness = Harness::new(Probe::default());
    for (line, cause) in [
        ("contrast 256", "bad argument '256'; usage: contrast 0-255"),
        ("adc 8", "bad argument '8'; usage: adc 0-7"),
        ("fan 101", "bad argument '101'; usage: fan auto|0-100"),
        ("rotate", "missing argument; usage: rotate 0|90|180|270"),
        ("frame", "missing argument; usage: frame BASE64"),
        ("text", "missing argument; usage: text STRING"),
        ("frame A*AA", "the frame is not valid base64"),
        ("clear now", "bad argument 'now'; usage: clear "),
    ] {
        assert_eq!(harness.reply(line), Err(cause.into()));
    }
    assert_eq!(harness.send("  LED  On ").fact("state", "led"), "on");
    harness.send("text a").send("text  b ").send("text c").assert_lines(["a b c"]);
}

#[test]
fn no_line_breaks_a_command() {
    let words = "text frame fan adc rotate contrast scroll app led say AAAA = 0x 4294967296 % ° é \\ on 90 1 left";
    let words: Vec<_> = words.split(' ').chain([" "; 12]).collect();
    let factor: u64 = std::env::var("OLEDPI_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let mut harness = Harness::new(Probe::default());
    for seed in 0..5000 * factor {
        let mut random = fastrand::Rng::with_seed(seed);
        let line: String =
            (0..random.usize(1..5)).map(|_| *random.choice(&words).unwrap()).collect();
        let error = harness.reply(&line).err();
        assert!(error.is_none_or(|error| error.is_ascii() && error.len() < 190), "{line}");
        harness.take_console();
    }
}

#[test]
fn a_program_runs_again_only_when_it_does() {
    let mut harness = Harness::new(Probe { fails: true, ..Probe::ticking(1.0) });
    assert!(!harness.send("app demo").wait(seconds(3.0)).take_console().contains("runs again"));
    harness.program().fails = false;
    assert_eq!(harness.reply("app main").unwrap(), ["the program runs again"]);
}

#[test]
fn a_failure_stays_on_the_panel_through_a_key_until_the_next_step() {
    let mut harness = Harness::new(Probe::ticking(5.0));
    harness.program().fails = true;
    harness.wait(seconds(5.0)).program().fails = false;
    harness.press(crate::kernel::Key::A).assert_lines(["SensorGone"]);
    harness.wait(seconds(1.0)).assert_lines(["probe"]);
}

#[test]
fn text_starts_on_a_blank_picture_after_any_app() {
    for between in ["scroll left", "rotate 0", "set sleep=9", "invert on"] {
        let mut harness = Harness::new(Probe::default());
        harness.send("app logo").send(between).send("text Hi");
        assert!(
            harness
                .frame()
                .bytes()
                .eq(Harness::new(Probe::default()).send("text Hi").frame().bytes())
        );
    }
}

#[test]
fn a_command_that_the_kernel_shadows_is_named_at_boot() {
    struct Rival;
    impl Program for Rival {
        fn draw(&self, _: &mut Frame) -> Outcome {
            Ok(())
        }
        fn commands(&self) -> &'static [Usage] {
            const { &[Usage::new("Set", "", "mine"), Usage::new("save", "", "mine")] }
        }
    }
    let mut harness = Harness::new(Rival);
    let console = harness.take_console();
    assert!(
        console.matches("warning").count() == 1 && console.contains("command 'Set' is never run")
    );
    assert!(harness.reply("set").is_err() && harness.reply("save").is_ok());
    assert_eq!(harness.reply("help").unwrap().concat().matches("mine").count(), 1);
}

/// Does what its function says at each event, and draws nothing.
struct Acting<F>(F);

impl<F: FnMut(Event<'_>, &mut Context<'_>)> Program for Acting<F> {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        self.0(event, context);
        Ok(())
    }

    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }
}

fn acting(
    words: &str,
    act: impl FnMut(Event<'_>, &mut Context<'_>) + 'static,
) -> Harness<impl Program> {
    let mut harness = Harness::with_settings(Acting(act), words);
    harness.take_console();
    harness
}

#[test]
fn a_programs_commands_run_in_order_and_a_failure_is_shown_like_its_others() {
    let mut harness = acting("oled.usb=on", |event, context| match event {
        Event::Pressed(Key::A) => {
            context.type_text("a; press b\\n\n");
            context.run("press ctrl+c");
            context.set_contrast(10);
            context.set_power(false);
            context.beep(440, seconds(0.1));
        }
        Event::Pressed(Key::B) => context.run("contrast 999"),
        Event::Pressed(Key::C) => context.run("clear\nreboot"),
        _ => {}
    });
    assert_eq!(harness.press(Key::A).wait(seconds(1.0)).take_typed(), "a; press b\\n\n<ctrl+c>");
    assert!(!harness.take_console().contains("warning"));
    let state = harness.reply("state").unwrap();
    assert!(
        ["contrast: 10", "power: off"].iter().all(|line| state.iter().any(|found| found == line)),
        "{state:?}"
    );

    assert!(harness.key_down(Key::B).take_console().contains("warning: the program failed: "));
    assert!(harness.lines().concat().contains("contrast"));
    assert!(harness.key_down(Key::C).take_console().contains("run takes one line"));
}

#[test]
fn a_programs_own_input_keeps_the_panel_awake() {
    let mut harness = acting("oled.sleep=2", |_, context| {
        context.wake_in(seconds(1.0));
        if context.now() < seconds(5.5) || context.now() > seconds(8.5) {
            context.keep_awake();
        }
    });
    let is_on = [6.5, 1.0, 2.0].map(|time| {
        harness.wait(seconds(time)).reply("state").unwrap().contains(&"power: on".into())
    });
    assert_eq!(is_on, [true, false, true]);
}

#[test]
fn a_game_sees_which_keys_are_down_and_the_same_chance_in_every_test() {
    let play = || {
        let mut harness = acting("", |_, context| {
            let (keys, roll) =
                ([Key::A, Key::B].map(|key| u8::from(context.is_down(key))), context.random());
            writeln!(context, "@{keys:?} {roll}").unwrap();
        });
        harness.key_down(Key::A).press(Key::B).key_up(Key::A).take_console()
    };
    let game = play();
    let (keys, rolls): (Vec<_>, std::collections::BTreeSet<_>) =
        game.lines().filter_map(|line| line.strip_prefix('@')?.rsplit_once(' ')).unzip();
    assert_eq!((keys, rolls.len()), (std::vec!["[1, 0]", "[1, 1]", "[1, 0]", "[0, 0]"], 4));
    assert_eq!(game, play());
}

#[test]
fn an_unchanged_picture_is_not_flushed() {
    let mut harness = Harness::new(Probe::ticking(0.01));
    assert_eq!(harness.wait(seconds(1.0)).fact("stats", "flushes"), "1");
}

#[test]
#[should_panic(expected = "settings.txt line 2: oled.panel=128x65")]
fn a_test_fails_on_a_bad_line_of_the_projects_settings() {
    let harness = Harness::with_settings_file(Probe::default(), b"hat = waveshare-1.3");
    assert_eq!(harness.frame().bytes().count(), 1024);
    Harness::with_settings_file(Probe::default(), b"# Mine\npanel = 128x65");
}

/// Users' picture tests rest on these numbers, so they must never change.
#[test]
fn the_harness_has_the_same_random_numbers_for_good() {
    let mut harness = acting("", |_, context| {
        let roll = context.random();
        write!(context, "[{roll:08x}]").unwrap();
    });
    let console = harness.press(Key::A).take_console();
    assert!(console.contains("[6e789e6a]") && console.contains("[06c45d18]"), "{console}");
}

#[test]
fn a_program_may_have_8_kib_of_commands_waiting() {
    let mut harness = acting("oled.buzzer=12", |event, context| match event {
        Event::Pressed(key @ (Key::A | Key::B)) => {
            let count = if key == Key::A { 1024 } else { 1025 };
            (0..count).for_each(|_| context.run("led off"));
        }
        Event::Pressed(_) => context.beep(440, seconds(0.1)),
        _ => {}
    });
    assert!(!harness.press(Key::A).wait(seconds(0.1)).take_console().contains("warning"));
    assert_eq!(harness.press(Key::C).take_tones(), [(440, seconds(0.1))]);
    assert!(harness.press(Key::B).take_console().contains("over 8 KiB of commands are waiting"));
}

#[test]
fn a_key_brings_a_new_picture_between_two_ticks() {
    let mut harness = Harness::new(Probe::ticking(60.0));
    harness.program().text = "new".into();
    harness.press(Key::A).assert_lines(["new"]);
}
