use super::*;
use crate::board::uart::Received;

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
    harness.desk.panel.borrow_mut().is_broken = true;
    assert!(harness.reply("text a").unwrap_err().starts_with("spi: timeout"));
    let attempts = harness.desk.panel.borrow().attempts;
    harness.wait(seconds(3.0));
    assert_eq!(harness.desk.panel.borrow().attempts, attempts + 4);
    assert_eq!(harness.take_console().matches("the panel does not answer").count(), 1);
    harness.desk.panel.borrow_mut().is_broken = false;
    assert_eq!(harness.wait(seconds(3.0)).take_console(), "the panel answers again\n");
}

#[test]
fn the_panel_sleeps_under_a_running_program_and_polls_do_not_wake_it() {
    let mut harness = Harness::with_settings(Probe::ticking(1.0), "oled.sleep=10");
    assert_eq!(harness.wait(seconds(9.9)).fact("state", "power"), "on");
    assert_eq!(harness.wait(seconds(0.1)).send("screenshot base64").fact("state", "power"), "off");
    assert_eq!(harness.send("say hi").fact("state", "power"), "on");
    assert_eq!(harness.wait(seconds(10.0)).fact("state", "power"), "off");
    assert_eq!(harness.send("power off").send("info").fact("state", "power"), "off");
}

#[test]
fn a_flood_of_input_starves_nothing() {
    for line in ["info\n", "endless line "] {
        let mut harness = Harness::with_settings(Probe::ticking(0.1), "oled.watchdog=on");
        harness.desk.console_is_slow.set(true);
        let flood = format!("{}\x03", line.repeat(150)).repeat(20);
        harness.desk.input.borrow_mut().extend(flood.bytes().map(Received::Byte));
        harness.wait(Duration::ZERO);

        let (time, feeds) = (harness.desk.now.get(), harness.desk.feeds.take());
        assert!(time > seconds(3.0), "{time:?}");
        assert!(harness.program().events.len() as f64 > time.as_secs_f64() / 0.13);
        assert!(feeds.len() > 2 && feeds.array_windows().all(|[a, b]| *b - *a < seconds(1.1)));
    }
}

#[test]
fn the_watchdog_is_armed_before_the_first_step_and_only_if_asked_for() {
    struct Witness;
    impl Program for Witness {
        fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
            // More than is held back for the banner, so printing it takes time.
            Ok(context.write_str(&"x".repeat(300))?)
        }
        fn draw(&self, _: &mut Frame) -> Outcome {
            Ok(())
        }
    }
    for (setting, feeds) in [("oled.watchdog=on", &[Duration::ZERO][..]), ("", &[])] {
        let desk = Desk { console_is_slow: true.into(), ..Desk::default() };
        let mut harness = Harness::on_desk(desk, Witness, setting);
        assert!(harness.take_console().contains(&"x".repeat(300)));
        assert_eq!(harness.desk.feeds.take(), feeds);
    }
}

#[test]
fn warnings_stay_on_the_panel_for_four_seconds_before_the_program_starts() {
    let mut harness = Harness::new(Probe::ticking(60.0));
    harness.runtime.boot(crate::kernel::stage::MAIN, "first\nsecond one\n");
    assert!(harness.take_console().ends_with("warning: first\nwarning: second one\nready\n"));
    harness.wait(seconds(3.9)).assert_lines(["first", "second one"]);
    harness.wait(seconds(0.1)).assert_lines(["probe"]);
}

#[test]
fn reboot_waits_for_its_reply() {
    let mut harness = Harness::new(Probe::default());
    assert_eq!(harness.reply("reboot"), Ok(Vec::new()));
    assert_eq!(harness.desk.reboots.get(), 1);
}
