//! HATs, their keys and fans, and finding a fault on a first boot.

use oledpi_mock::{
    oled::{Chip, Glass},
    pi::{Model, PanelBus, Switch},
};

use crate::{serial::Board, support::*};

const I2C: PanelBus = PanelBus::I2c { address: 0x3C };
const SPI: PanelBus = PanelBus::Spi4 { dc: 24 };
const KEYS: [&str; 8] = ["up", "down", "left", "right", "select", "a", "b", "c"];

/// The bench is wired from the makers' schematics here, not from the kernel's table.
#[test]
fn each_hat_works_with_one_word() {
    let hats = [
        ("adafruit-pioled", Chip::Ssd1306, (128, 32), I2C, None, None, &[][..]),
        ("adafruit-bonnet", Chip::Ssd1306, (128, 64), I2C, None, None, &[17, 22, 27, 23, 4, 5, 6]),
        ("adafruit-2.23", Chip::Ssd1305, (128, 32), I2C, Some(4), None, &[]),
        (
            "waveshare-1.3",
            Chip::Sh1106,
            (128, 64),
            SPI,
            Some(25),
            None,
            &[6, 19, 5, 26, 13, 21, 20, 16],
        ),
        ("waveshare-2.23", Chip::Ssd1305, (128, 32), SPI, Some(25), None, &[]),
        ("waveshare-fan", Chip::Ssd1306, (128, 32), I2C, None, Some((0x40, 64)), &[]),
        ("waveshare-poe-b", Chip::Ssd1306, (128, 32), I2C, None, Some((0x20, 100)), &[]),
        (
            "sparkfun-qwiic",
            Chip::Ssd1306,
            (64, 48),
            PanelBus::I2c { address: 0x3D },
            None,
            None,
            &[],
        ),
    ];
    let manual = std::fs::read_to_string(repository().join("README.md")).unwrap();
    for (index, (hat, chip, size, bus, reset, fan, pins)) in hats.into_iter().enumerate() {
        assert!(manual.contains(&format!("`{hat}`")), "{hat}");
        let mut config = config(BOARDS[index / 2 % 2], None, &format!("app=terminal hat={hat}"));
        let wiring = &mut config.wiring;
        (wiring.glass, wiring.bus, wiring.reset) =
            (Glass::find(chip, size.0, size.1).unwrap(), bus, reset);
        wiring.fan_address = fan.map(|(address, _)| address);
        wiring.keys = KEYS
            .iter()
            .zip(pins)
            .map(|(name, &pin)| (name.to_string(), Switch { pin, row: None }))
            .collect();
        let mut pi = Pi::boot_from(&config);

        let picture = noise(size, 1);
        pi.session.show(&picture).unwrap();
        assert_eq!(pi.glass(), picture, "{hat}");
        for name in &KEYS[..pins.len()] {
            pi.apply(&format!("key {name}"));
            assert_eq!(
                pi.lines_until(&format!("key {name} up")),
                [format!("key {name} down")],
                "{hat}"
            );
        }
        if let Some((_, percent)) = fan {
            pi.apply("temperature 60");
            pi.await_fan(percent);
            pi.apply("temperature 47");
            pi.idle(2200);
            assert!(
                pi.simulator
                    .bench(|bench| bench.fan_percent() > Some(0) && bench.fan.interruptions == 0)
            );
            pi.apply("temperature 45");
            pi.await_fan(0);
        }
    }
}

#[test]
fn a_matrix_and_its_bindings_make_a_macro_pad() {
    let arguments = "run --set app=terminal --set matrix=5,6,13/16,19,20,21,26,12 --set on.9=led~on;~text~Hi \
        --send @key~9 --send @key~18 --send state --screenshot out.pbm";
    for board in ["pi3", "pi4"] {
        let folder = Folder::new();
        let output = folder.oledpi(&format!("{arguments} --board {board}")).succeeds();
        let keys: Vec<_> = output.lines().filter(|line| line.starts_with("key ")).collect();
        assert_eq!(keys, ["key 9 down", "key 9 up", "key 18 down", "key 18 up"]);
        assert!(output.contains("led: on") && read_pbm(folder.path("out.pbm")) == text("Hi"));
    }
    Folder::new().oledpi("run --set keys=a:5 --send @key~b").fails_with("with one of a");
}

/// At 10 kHz, and with the interrupt that QEMU's Pi 4 never delivers, this flush takes seconds.
#[test]
fn a_tap_during_the_slowest_flush_is_not_lost() {
    let mut pi = Pi::boot(Model::Pi4, "app=terminal hat=adafruit-bonnet i2c_hz=10k");
    let frame =
        base64::Engine::encode(&base64::prelude::BASE64_STANDARD, noise((128, 64), 1).to_pages());
    pi.session.write(format!("frame {frame}\nscreenshot\n").as_bytes()).unwrap();
    pi.apply("key a");
    assert!(pi.lines_until("key a up").contains(&"key a down".to_owned()));
}

#[test]
fn the_kernel_sees_each_change_of_a_keys_pin_before_the_next_line() {
    let presses = "--send @gpio~5=0 --send @gpio~5=open ".repeat(3);
    let output =
        Folder::new().oledpi(&format!("run --set keys=a:5 {presses}--send state")).succeeds();
    assert!(output.contains(&"key a down\nkey a up\n".repeat(3)), "{output}");
}

/// Now and then the reset strikes inside the keys' interrupt, and QEMU's GIC remembers that.
#[test]
fn a_pi_4_with_keys_comes_back_from_every_reboot() {
    let mut pi = Pi::boot(Model::Pi4, "keys=a:5 app=terminal");
    for _ in 0..25 {
        pi.run("reboot");
        pi.session.wait_until_ready().unwrap();
    }
}

#[test]
fn the_menu_works_on_both_hats_that_have_a_joystick() {
    for hat in ["adafruit-bonnet", "waveshare-1.3"] {
        let mut pi =
            Pi::boot_from(&config(Model::Pi3, Some(&example("menu")), &format!("hat={hat}")));
        ["key down", "key select"].into_iter().for_each(|key| pi.apply(key));
        pi.lines_until("Heating: true");
        pi.await_glass(|glass| shows(glass, "> Heating  on"));
    }
}

#[test]
fn keys_run_the_users_commands_on_the_pc() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal keys=a:5,b:6"));
    let mut tool = Background::start(&mut board.oledpi(&folder, "keys --on a=echo~ran~$#"));
    tool.after("Waiting for keys");
    board.pi.apply("key b");
    board.pi.apply("key a");
    assert_eq!([tool.after("key b "), tool.after("ran ")], ["down", "0"]);
    assert!(tool.interrupt());
    folder.oledpi("keys --on fire=true").fails_with("the keys are up,");
}

#[test]
fn the_layer_follows_a_command_of_the_users_and_set_takes_a_binding_from_the_shell() {
    let folder = Folder::new();
    let card = oledpi_host::sim::CardImage::new(None, Some(b"[Desk]\n[Web mail]".into()))
        .unwrap()
        .unwrap();
    let kernel = oledpi_tool::load_kernel(None).unwrap();
    let mut config =
        oledpi_host::sim::Config::with_card(Model::Pi3, kernel, "oled.app=pad", card).unwrap();
    config.pty = true;
    let board = Board::of(Pi::boot_from(&config));
    let names = r"printf 'web mail\nnext\nx\rreboot\n'";
    let mut tool = Background::start(board.oledpi(&folder, "keys --layer-from").arg(names));
    tool.after("no layer is called 'xreboot'");
    assert!(
        tool.interrupt()
            && board.oledpi(&folder, "send state").succeeds().contains("layer: Web mail")
    );
    assert!(
        board
            .oledpi(&folder, "send set on.a=press~ctrl+c sleep=9")
            .succeeds()
            .contains("press ctrl+c")
    );
}

#[test]
fn set_moves_to_another_bus_and_chip_with_no_reboot() {
    let mut config = config(Model::Pi4, None, "app=testcard watchdog=on");
    config.wire_as("oled.hat=adafruit-2.23 oled.adc=none").unwrap();
    let mut pi = Pi::boot_from(&config);
    assert_eq!(pi.glass().count_lit(), 0);
    pi.run("led on");
    assert_eq!(
        pi.run("set hat=adafruit-2.23 watchdog=off").lines,
        ["for cmdline.txt: oled.hat=adafruit-2.23 oled.watchdog=off"]
    );
    assert!(shows(&pi.glass(), "128x32") && pi.glass().is_lit(127, 31));
    assert_eq!(pi.simulator.bench(|bench| bench.driven(25)), None, "the old D/C line is let go");
    assert_eq!(pi.simulator.bench(|bench| bench.led()), Some(true));
    pi.apply("fault exception");
    pi.session.write(b"text x\n").unwrap();
    assert!(pi.crash_report().contains("instruction abort") && shows(&pi.glass(), "EXCEPTION"));
}

#[test]
fn the_green_led_blinks_while_the_kernel_runs_and_after_a_crash() {
    let mut pi = Pi::boot(Model::Pi4, "");
    let blinks = |pi: &Pi| {
        let flashes = || pi.simulator.bench(|bench| bench.driven(42).map(|_| bench.rises(42)));
        let before = flashes().unwrap_or(0);
        eventually(flashes, |&count| count >= Some(before + 2));
    };
    blinks(&pi);
    pi.apply("fault exception");
    pi.crash_report();
    blinks(&pi);
}

#[test]
fn the_linker_mends_the_cortex_a53s_erratum() {
    assert!(has_erratum_patch(&example("crash")));
}

#[test]
fn the_glass_is_mounted_as_on_the_hat() {
    let folder = Folder::new();
    let seen = |arguments: &str| {
        folder.oledpi(&format!("{arguments} --screenshot out.pbm")).succeeds();
        let picture = read_pbm(folder.path("out.pbm"));
        [shows(&picture, "Hi"), shows(&picture.turned().turned(), "Hi")]
    };
    for (words, is_upright) in [
        ("--set hat=waveshare-fan --set rotate=0", false),
        ("--set rotate=180", false),
        ("--set rotate=180 --wired rotate=180", true),
        ("--set hat=Waveshare-1.3 --wire bus.wire --record out.gif", true),
    ] {
        assert_eq!(
            seen(&format!("run --send text~Hi {words}")),
            [is_upright, !is_upright],
            "{words}"
        );
    }
    assert_eq!(seen("replay bus.wire --set hat=waveshare-1.3"), [true, false]);
    folder.oledpi("show out.gif --size 128x64 --threshold --out all.pbm").succeeds();
    let frames =
        oledpi_mock::Picture::all_from_pbm(&std::fs::read(folder.path("all.pbm")).unwrap());
    assert!(shows(frames.unwrap().last().unwrap(), "Hi"));
}

#[test]
fn several_switches_can_be_held_and_a_wait_counts_the_kernels_time() {
    for keys in [
        "keys=a:5,b:6 --send @key~a~down --send @key~b~down --send @wait~1s --send @key~a~up --send @key~b~up",
        "matrix=5,6/16,19 --send @key~1~down --send @key~4~down --send @wait~1s --send @key~1~up --send @key~4~up",
    ] {
        let output =
            Folder::new().oledpi(&format!("run --set app=terminal --set {keys}")).succeeds();
        let ways = output.lines().filter_map(|line| line.strip_prefix("key ")?.split(' ').nth(1));
        assert_eq!(Vec::from_iter(ways), ["down", "down", "up", "up"]);
    }
    // A closed switch of a matrix has the kernel stopped most of the time.
    let mut pi = Pi::boot(Model::Pi3, "app=terminal matrix=5,6/16,19");
    let uptime = |pi: &mut Pi| {
        pi.session.write_line(&oledpi_host::line::request("hello", 1, &[])).unwrap();
        pi.session.reply(None).unwrap().value("uptime").unwrap().parse::<u32>().unwrap()
    };
    pi.apply("key 1 down");
    let before = uptime(&mut pi);
    pi.session.wait(std::time::Duration::from_millis(300)).unwrap();
    assert!(uptime(&mut pi) - before >= 300);
}

#[test]
fn a_crash_report_is_turned_as_the_picture_was() {
    let mut pi = Pi::boot(Model::Pi3, "app=terminal");
    pi.run("rotate 180");
    pi.apply("fault exception");
    pi.session.write(b"text x\n").unwrap();
    pi.crash_report();
    assert!(shows(&pi.glass().turned().turned(), "EXCEPTION"));
}
