//! People's own programs and their own hardware, in the simulator.

use oledpi::display::Font;
use oledpi_host::sim::{ChipKind, ChipValues};
use oledpi_mock::pi::Model;

use crate::{serve::Server, support::*};

/// A BME280 that measures 25.1 degrees, as docs/programs.md has it.
fn documented_sensor() -> String {
    let manual = std::fs::read_to_string(repository().join("docs/programs.md")).unwrap();
    manual.split_whitespace().find(|word| word.starts_with("0x76:d0=60,88=")).unwrap().to_owned()
}

#[test]
fn a_kernel_written_against_the_last_release_builds_and_boots() {
    for model in BOARDS {
        let pi = Pi::boot_from(&config(model, Some(&example("released")), "adc=gpio24"));
        assert_eq!(pi.glass(), text("Still\nworks"));
        pi.await_fan(60);
    }
}

#[test]
fn a_program_gets_the_console_healing_sleep_and_crash_reports() {
    let mut pi =
        Pi::boot_from(&config(Model::Pi4, Some(&example("clock")), "app=demo refresh=1 sleep=3"));
    assert!(pi.run("help").lines.last().unwrap().contains("time HH:MM"));
    pi.run("time 12:34");
    let face = pi.glass();
    assert!(shows_in(Font::NARROW.double_size(), &face, "12:34"), "{face:?}");
    pi.apply("fault power-loss");
    pi.await_glass(|glass| *glass == face);
    pi.await_glass(|glass| glass.count_lit() == 0);
    pi.apply("fault exception");
    pi.session.write(b"info\n").unwrap();
    assert!(pi.crash_report().contains("instruction abort") && shows(&pi.glass(), "EXCEPTION"));
}

#[test]
fn pins_follow_their_pulls_and_a_chip_has_registers_on_both_boards() {
    for model in BOARDS {
        let mut config = config(model, Some(&example("inputs")), "");
        config
            .add_i2c_device(ChipKind::Registers, ChipValues::parse("0x76:fa=80,fb=1").unwrap())
            .unwrap();
        let mut pi = Pi::boot_from(&config);
        for (directives, levels) in [
            (&[][..], "[true, false]"),
            (&["gpio 18=0", "gpio 5=1"], "[false, true]"),
            (&["gpio 18=open", "gpio 5=open"], "[true, false]"),
        ] {
            directives.iter().for_each(|directive| pi.apply(directive));
            assert_eq!(pi.run("pins").lines, [levels]);
        }
        assert_eq!(pi.run("chip").lines, ["[80, 01, 5a]"]);
        pi.apply("i2c 0x76:fa=8182");
        assert_eq!(pi.run("chip").lines, ["[81, 82, 5a]"]);
        assert_eq!(pi.error("led on"), "gpio18 is already in use by the program");
    }
}

#[test]
fn a_sensor_driver_from_crates_io_shares_the_panels_bus() {
    let wanted = read_pbm(repository().join("tests/data/examples/weather.pbm"));
    for model in BOARDS {
        let mut config = config(model, Some(&example("weather")), "bus=i2c");
        let missing = Pi::boot_from(&config);
        let warning = missing.banner.value("warning").unwrap();
        assert_eq!(warning, "the program failed: bme280: Bus(i2c 0x76: no acknowledge)");
        assert!(shows(&missing.glass(), "bme280:"));

        config
            .add_i2c_device(ChipKind::Registers, ChipValues::parse(&documented_sensor()).unwrap())
            .unwrap();
        assert_eq!(Pi::boot_from(&config).glass(), wanted);
    }
}

#[test]
fn a_second_panel_is_shown_below_the_first() {
    let mut config = config(Model::Pi3, Some(&example("two_panels")), "");
    config.add_second_panel("128x32:0x3d").unwrap();
    let pi = Pi::boot_from(&config);
    assert!(pi.banner.value("warning").is_err());
    let picture = pi.await_glass(|glass| {
        (1..60).any(|second| shows_in(Font::NARROW.scaled(5), glass, &format!("{second:02}")))
    });
    assert!(picture.height == 48 + 4 + 32 && shows_in(Font::NARROW.scaled(4), &picture, "0 min"));
}

#[test]
fn a_programs_spi_panel_pins_and_chip_of_commands_are_all_in_the_simulator() {
    let folder = Folder::new();
    let flags = "--second-panel 64x48:16,12 --i2c-commands 0x38:any=18,ac33=1c80 --vcd pins.vcd --screenshot out.pbm";
    let sends = "--send own --send @i2c~0x38:ac33=1c7f --send own";
    let output =
        folder.oledpi(&format!("run {flags} {sends} --kernel")).arg(example("inputs")).succeeds();
    assert!(output.contains("[18, 1c, 1c, 80]") && output.contains("[1c, 1c, 1c, 7f]"), "{output}");
    assert!(shows(&read_pbm(folder.path("out.pbm")), "Second"));
    let waveform = folder.read("pins.vcd");
    let changes = |pin: &str| {
        let id = waveform
            .lines()
            .find(|line| line.ends_with(&format!(" {pin} $end")))
            .unwrap()
            .split(' ')
            .nth(3)
            .unwrap();
        String::from_iter(
            waveform
                .lines()
                .filter_map(|line| line.strip_suffix(id))
                .filter(|level| level.len() == 1),
        )
    };
    assert!(changes("gpio16").starts_with("z101") && changes("gpio13") == "z");
}

#[test]
fn the_heap_gives_and_takes_back_and_its_end_is_a_crash_report() {
    let mut pi = Pi::boot_from(&config(Model::Pi3, Some(&example("heap")), ""));
    for command in ["take 12", "free", "take 3", "take 9"] {
        pi.run(command);
    }
    assert_eq!(pi.glass(), text("12 MiB"));
    pi.session.write(b"take 5\n").unwrap();
    assert!(pi.crash_report().contains("out of memory: memory allocation of 5242880 bytes"));
    assert!(shows(&pi.glass(), "MEMORY"));
}

#[test]
fn ratatui_draws_on_the_board() {
    let pi = Pi::boot_from(&config(Model::Pi4, Some(&example("dashboard")), "panel=128x64"));
    let wanted = read_pbm(repository().join("tests/data/examples/dashboard.pbm"));
    // The chart's frame, below its title.
    assert!((10..64).all(|y| (0..6).all(|x| pi.glass().is_lit(x, y) == wanted.is_lit(x, y))));
    assert!(pi.banner.value("warning").is_err());
}

#[test]
fn a_failure_before_the_runtime_starts_reaches_the_panel() {
    let mut config = config(Model::Pi3, Some(&example("inputs")), "");
    config.directives.push(oledpi_host::sim::Directive::gpio("20=1").unwrap());
    let mut pi = Pi::start(&config);
    assert!(pi.crash_report().ends_with("main failed: i2c 0x50: no acknowledge"));
    assert!(shows(&pi.glass(), "i2c 0x50:"));
}

#[test]
fn pasted_directives_and_commands_take_effect_in_order() {
    let paste = b"@adc 0=100\nadc 0\n@adc 0=900\nadc 0\n@wait 100ms\n@adc 0=5\nadc 0";
    let output = Folder::new().oledpi("console --set bus=i2c").ends(true, paste);
    let readings: Vec<_> = output.lines().filter(|line| line.parse::<u32>().is_ok()).collect();
    assert_eq!(readings, ["100", "900", "5"]);
}

/// Each directive halts the kernel, and some do so just as it reads a register that the mock answers for.
#[test]
fn a_directive_at_any_moment_leaves_the_kernel_unharmed() {
    let mut pi = Pi::boot_with(Model::Pi3, "app=terminal adc=gpio24", &["adc 0=512"]);
    for round in 0..300 {
        pi.session.write_line("adc 0").unwrap();
        for _ in 0..10 {
            std::thread::sleep(std::time::Duration::from_micros(round));
            pi.apply("gpio 17=0");
        }
        assert_eq!(pi.session.reply(Some("adc 0")).unwrap().lines, ["512"]);
    }
}

#[test]
fn a_healthy_kernel_with_no_console_is_not_called_hung() {
    let folder = Folder::new();
    let run = |kernel: &str, arguments: &str| {
        let mut command = folder.oledpi(&format!("{arguments} --kernel"));
        command.arg(example(kernel));
        command
    };
    run("hello", "run --send @wait~200ms").succeeds();
    run("inputs", "run --gpio 21=1 --timeout 2s").succeeds();
    run("hello", "run --send info --timeout 3s").fails_with("the kernel runs, but has no console");

    let server = Server::start(run("hello", "serve"));
    assert_eq!((server.picture(), server.post("/clear", "")), (text("Hello,\nworld!"), 409));
}

#[test]
fn a_bad_directive_or_device_gets_the_right_form() {
    let folder = Folder::new();
    for (arguments, form) in [
        ("--gpio 28=1", "PIN=0, PIN=1 or PIN=open"),
        ("--send @gpio~17", "@gpio 17: use PIN=0"),
        ("--send @blink", "the forms are @gpio 17=0,"),
        ("--send @wait", "a time such as 2s"),
        ("--i2c-device 0x76:d0", "such as 0x76:d0=60,fa=80"),
        ("--i2c-device 0xec:d0=60", "from 0x08 to 0x77"),
        ("--i2c-device 0x3c --set bus=i2c", "the panel is at 0x3c"),
        ("--i2c-device 0x38:ac33=00", "use --i2c-commands"),
        ("--i2c-commands 0x3d --second-panel 128x32:0x3d", "two chips are at 0x3d"),
        ("--second-panel 128x32", "such as 128x32:0x3d"),
        ("--second-panel 999x32:0x3d", "panel=999x32"),
        ("--send @i2c~0x76:fa=81", "add --i2c-device 0x76"),
    ] {
        folder.oledpi(&format!("run {arguments}")).fails_with(form);
    }
}

#[test]
fn a_program_that_hangs_or_keeps_failing_fails_the_run() {
    let (folder, kernel) = (Folder::new(), example("stuck"));
    let run = |arguments: &str, cause: &str| {
        folder.oledpi(&format!("run {arguments} --kernel")).arg(&kernel).fails_with(cause)
    };
    let output = run("--gpio 5=0 --timeout 3s", "the kernel hangs");
    assert!(output.contains("::await_the_sensor at ") && output.contains("stuck.rs:"), "{output}");
    run("--for 200ms", "error: the program failed: no reading");
    let output = folder.oledpi("send --kernel").arg(&kernel).arg("crash").fails_with("on purpose");
    assert!(output.contains("last words\n"), "{output}");
    run("--gpio 5=0 --set watchdog=on --timeout 10min", "the kernel crashed: hang: ");
}
