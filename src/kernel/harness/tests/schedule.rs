use super::*;
use crate::{board::line::Received, kernel::service::hardware::Exit};

#[test]
fn ticks_come_when_they_were_asked_for_and_not_otherwise() {
    let mut harness = Harness::new(Probe::ticking(0.25));
    assert_eq!(harness.wait(seconds(0.9)).take_events(), "Start@0 Tick@250 Tick@500 Tick@750");
    harness.program().period = None;
    assert_eq!(harness.wait(seconds(60.0)).take_events(), "Tick@1000");
}

#[test]
fn the_panel_is_repaired_within_each_period_and_never_with_refresh_off() {
    let mut harness = Harness::with_settings(Probe::default(), "oled.refresh=2");
    assert_eq!(harness.wait(seconds(1.7)).fact("stats", "repairs"), "0");
    assert_eq!(harness.wait(seconds(0.1)).fact("stats", "repairs"), "1");
    assert_eq!(harness.wait(seconds(17.5)).fact("stats", "repairs"), "11");

    let mut harness = Harness::with_settings(Probe::default(), "oled.refresh=0");
    assert_eq!(harness.wait(seconds(60.0)).fact("stats", "repairs"), "0");
}

#[test]
fn a_missing_panel_is_announced_once_and_tried_again() {
    let mut harness = Harness::with_settings(Probe::default(), "oled.refresh=0");
    harness.board.panel.is_broken = true;
    assert!(harness.reply("text a").unwrap_err().starts_with("spi: timeout"));
    let attempts = harness.board.panel.attempts;
    harness.wait(seconds(3.0));
    assert_eq!(harness.board.panel.attempts, attempts + 4);
    assert_eq!(harness.take_console().matches("the panel does not answer").count(), 1);
    harness.board.panel.is_broken = false;
    assert_eq!(harness.wait(seconds(3.0)).take_console(), "the panel answers again\n");
}

#[test]
fn the_panel_sleeps_under_a_running_program_and_polls_do_not_wake_it() {
    let mut harness = Harness::with_settings(Probe::ticking(1.0), "oled.sleep=10");
    assert_eq!(harness.wait(seconds(9.9)).fact("state", "power"), "on");
    assert_eq!(harness.wait(seconds(0.1)).send("screenshot base64").fact("state", "power"), "off");
    assert_eq!(harness.send("say hi").fact("state", "power"), "on");
    assert_eq!(harness.wait(seconds(10.0)).fact("state", "power"), "off");
    for line in ["stats", "screenshot"] {
        assert_eq!(harness.wait(seconds(10.0)).send(line).fact("state", "power"), "on", "{line}");
    }
    assert_eq!(harness.send("power off").send("info").fact("state", "power"), "off");
}

#[test]
fn a_flood_of_input_starves_nothing() {
    for line in ["info\n", "endless line "] {
        let mut harness = Harness::with_settings(Probe::ticking(0.1), "oled.watchdog=on");
        let flood = format!("{}\x03", line.repeat(150)).repeat(20);
        harness.board.uart.input.extend(flood.bytes().map(Received::Byte));
        while !harness.board.uart.input.is_empty() {
            harness.runtime.turn(&mut harness.board);
            harness.board.now += seconds(0.025);
        }

        let (time, feeds) = (harness.board.now, &harness.board.feeds);
        assert!(time > seconds(3.0), "{time:?}");
        assert!(harness.program().events.len() as f64 >= time.as_secs_f64() / 0.1);
        assert!(feeds.len() > 2 && feeds.array_windows().all(|[a, b]| *b - *a < seconds(1.1)));
    }
}

#[test]
fn the_watchdog_is_armed_at_boot_and_only_if_asked_for() {
    for (setting, feeds) in [("oled.watchdog=on", &[Duration::ZERO][..]), ("", &[])] {
        assert_eq!(Harness::with_settings(Probe::default(), setting).board.feeds, feeds);
    }
}

#[test]
fn what_a_program_prints_at_boot_follows_ready_unless_it_is_too_much() {
    struct Talker(usize);
    impl Program for Talker {
        fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
            Ok((0..self.0).try_for_each(|_| context.write_str("#"))?)
        }
        fn draw(&self, _: &mut Frame) -> Outcome {
            Ok(())
        }
    }
    assert!(
        Harness::new(Talker(256)).take_console().ends_with(&format!("ready\n{}", "#".repeat(256)))
    );
    let console = Harness::new(Talker(257)).take_console();
    assert!(console.contains(&"#".repeat(257)) && console.ends_with("ready\n"));
}

#[test]
fn warnings_stay_on_the_panel_for_four_seconds_before_the_program_starts() {
    let mut harness =
        boot(FakeBoard::default(), Probe::ticking(60.0), "oled.x oled.panel=128x64 oled.y");
    assert!(harness.take_console().contains("warning: oled.x: unknown setting\nwarning: oled.y: "));
    harness.wait(seconds(3.9)).assert_lines([
        "oled.x: unknown",
        "setting",
        "oled.y: unknown",
        "setting",
    ]);
    harness.wait(seconds(0.1)).assert_lines(["probe"]);
}

#[test]
fn reboot_waits_for_its_reply_and_for_the_picture() {
    let mut harness = Harness::with_settings(Probe::default(), "oled.on.a='text Bye; reboot'");
    harness.take_console();
    harness.send("reboot");
    assert_eq!(harness.board.exits, [(Exit::Reboot, "reboot\nok\n".into())]);
    assert_eq!(harness.send("key a").fact("stats", "flushes"), "2");
    assert!(harness.board.exits[1].1.ends_with("key a up\nok\n"));
}

#[test]
fn a_runtime_with_nothing_to_do_sleeps() {
    let mut harness = Harness::new(Probe::default());
    harness.wait(seconds(0.5));
    assert_eq!(harness.runtime.turn(&mut harness.board).0, seconds(2.0));
}
