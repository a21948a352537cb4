//! The running kernel through faults of the panel and of its own.

use oledpi_mock::pi::Model;

use crate::support::*;

#[test]
fn a_spoiled_panel_heals_unasked() {
    for (model, bus) in BOARDS.into_iter().zip(["spi", "i2c"]) {
        let mut pi = Pi::boot_with(
            model,
            &format!("app=terminal refresh=1 reset=none bus={bus}"),
            &["fault scramble"],
        );
        let picture = noise(MICRO, 1);
        pi.session.show(&picture).unwrap();
        assert_eq!(pi.glass(), picture);
        for fault in ["power-loss", "corruption", "scramble"] {
            pi.apply(&format!("fault {fault}"));
            pi.await_glass(|glass| *glass == picture);
        }
    }
}

#[test]
fn with_refresh_off_nothing_is_sent_unasked() {
    let mut pi = Pi::boot(Model::Pi3, "app=logo refresh=0");
    pi.apply("fault power-loss");
    pi.idle(1500);
    assert_eq!((pi.glass().count_lit(), pi.run("stats").value("repairs").unwrap()), (0, "0"));
}

#[test]
fn a_missing_i2c_panel_is_reported_and_lights_when_it_appears() {
    for model in BOARDS {
        let mut pi = Pi::boot_with(model, "app=terminal bus=i2c", &["fault unplug"]);
        assert_eq!(
            pi.banner.value("warning").unwrap(),
            "the panel does not answer: i2c 0x3c: no acknowledge"
        );
        assert_eq!(pi.banner.value("found").unwrap(), "0x40");
        assert_eq!(pi.error("text late"), "i2c 0x3c: no acknowledge");
        pi.run("led on");
        pi.apply("fault plug");
        pi.lines_until("the panel answers again");
        assert_eq!(pi.glass(), text("late"));
    }
}

#[test]
fn an_idle_panel_sleeps_and_a_command_wakes_it() {
    let mut pi = Pi::boot(Model::Pi3, "app=terminal sleep=2 refresh=1");
    pi.run("text awake");
    pi.await_glass(|glass| glass.count_lit() == 0);
    pi.idle(1200);
    assert_eq!(pi.glass().count_lit(), 0, "a repair must not wake it");
    pi.run("info");
    assert_eq!(pi.glass(), text("awake"));
}

#[test]
fn an_exception_inside_a_transfer_reaches_the_panel_and_leaves_the_fan_at_full_speed() {
    for (model, bus) in
        [(Model::Pi3, "spi"), (Model::Pi4, "spi3"), (Model::Pi3, "i2c"), (Model::Pi4, "i2c")]
    {
        let mut pi = Pi::boot(model, &format!("app=status bus={bus}"));
        pi.await_fan(0);
        pi.apply("fault exception");
        let report = pi.crash_report();
        assert!(
            report.contains("instruction abort: ESR 0x8") && report.ends_with("ELR 0x0 FAR 0x0"),
            "{report}"
        );
        assert!(
            shows(&pi.glass(), "EXCEPTION") && shows(&pi.glass(), "ELR 0"),
            "{bus}: {:?}",
            pi.glass()
        );
        assert!(shows(&pi.glass(), "86000007"), "the ESR is not in one piece: {:?}", pi.glass());
        pi.await_fan(100);
    }
}

#[test]
fn a_panic_a_stack_overflow_and_an_error_are_shown_on_console_and_panel() {
    let kernel = example("crash");
    for model in BOARDS {
        for (key, on_console, on_panel) in [
            (b"p", "panic: on purpose at tests/kernels/crash.rs:", "PANIC"),
            (b"s", "exception: stack overflow: ESR", "STACK FULL"),
            (b"e", "main failed: gpio14 is already in use", "FAILED"),
        ] {
            let mut pi = Pi::boot_from(&config(model, Some(&kernel), ""));
            pi.session.write(key).unwrap();
            let report = pi.crash_report();
            assert!(report.contains(on_console), "{report}");
            assert!(shows(&pi.glass(), on_panel), "{:?}", pi.glass());
        }
    }
}

#[test]
fn the_watchdog_reboots_a_hung_kernel_and_no_other() {
    let mut pis = BOARDS.map(|model| Pi::boot(model, "app=terminal watchdog=on"));
    pis.iter_mut().for_each(|pi| _ = pi.run("text alive"));
    pis[0].idle(6000);
    for pi in &mut pis {
        assert_eq!(pi.glass(), text("alive"));
        pi.apply("fault hang");
    }
    for pi in &mut pis {
        pi.lines_until("ready");
        pi.run("text again");
        assert_eq!(pi.glass(), text("again"));
    }
}
