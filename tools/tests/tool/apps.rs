//! The status monitor, the fan, the light sensor, the LED and the logo.

use oledpi::display::Font;
use oledpi_mock::{Picture, pi::Model};

use crate::support::*;

const SIZES: [&str; 6] = ["64x48", "128x64", "128x32", "96x16", "72x40", "64x32"];
const LARGE: Font = Font::DIGITS_16;
const FAN_HAT: &str = "app=status bus=i2c panel=128x32";

#[test]
fn heat_shows_on_the_glass_and_drives_the_fan_with_hysteresis() {
    for model in BOARDS {
        let mut pi = Pi::boot_with(model, FAN_HAT, &["temperature 30"]);
        assert_eq!(pi.run("i2c scan").lines, ["found: 0x3c 0x40"]);
        assert_eq!(pi.simulator.bench(|bench| bench.fan.hertz().round()), 50.0);
        for (degrees, percent) in [("60.0", 64), ("57.5", 64), ("44.0", 0), ("80.0", 100)] {
            pi.apply(&format!("temperature {degrees}"));
            pi.await_glass(|glass| {
                shows_in(LARGE, glass, &format!("{degrees}°C"))
                    && shows(glass, &format!("fan {percent}%"))
            });
            pi.await_fan(percent);
        }
    }
}

#[test]
fn the_fan_runs_on_behind_other_pictures_and_flat_out_without_a_temperature() {
    let mut pi = Pi::boot_with(Model::Pi4, FAN_HAT, &["temperature 30"]);
    pi.run("text busy");
    pi.apply("temperature 50");
    pi.await_fan(40);
    pi.run("fan 55");
    // LED0_ON and LED0_OFF: 55 % of 4095 is 0x8CC.
    assert_eq!(pi.simulator.bench(|bench| bench.fan.registers[6..10].to_vec()), [0, 0, 0xCC, 0x08]);
    pi.run("fan auto");
    pi.await_fan(40);
    pi.apply("temperature none");
    pi.await_fan(100);
}

#[test]
fn the_monitor_shows_what_the_firmware_says() {
    let pi =
        Pi::boot_with(Model::Pi4, "app=status panel=128x64", &["temperature 71", "throttled 5"]);
    pi.await_glass(|glass| shows_in(Font::DIGITS_24, glass, "71.0°C"));
    for fact in ["LOW V", "SLOW", "fan 90%", "up 0:", "4B", "MHz"] {
        pi.await_glass(|glass| shows(glass, fact));
    }
}

#[test]
fn without_a_pca9685_the_monitor_says_so() {
    for model in BOARDS {
        let mut config = config(model, None, FAN_HAT);
        config.wiring.fan_address = None;
        let mut pi = Pi::boot_from(&config);
        pi.await_glass(|glass| shows(glass, "no fan") && shows_in(LARGE, glass, "25.0°C"));
        assert_eq!(pi.error("fan 50"), "i2c 0x40: no acknowledge");
    }
}

/// On a shared bus the mock's rules catch a wrong clock and a byte heard by both devices, and a
/// reset would blank the glass.
#[test]
fn a_value_at_the_adcs_pin_is_the_value_on_the_glass() {
    let boot = |model, wiring| {
        Pi::boot_with(model, &format!("app=ldr refresh=0 {wiring}"), &["adc 0=512"])
    };
    for wiring in ["bus=i2c", "adc=gpio24", "adc=gpio24 dc=ce1", "adc=ce1 reset=gpio4"] {
        for mut pi in BOARDS.map(|model| boot(model, wiring)) {
            pi.lines_until("LDR =  512");
            assert!(shows(&pi.glass(), "LDR =  512"), "{wiring}");
            for (channel, value) in [7, 1023, 1, 256, 255, 682, 341, 0].into_iter().enumerate() {
                pi.apply(&format!("adc {channel}={value}"));
                assert_eq!(pi.run(&format!("adc {channel}")).lines, [value.to_string()]);
            }
            pi.await_glass(|glass| shows(glass, "LDR =    7"));
        }
    }
}

#[test]
fn the_led_is_low_from_boot() {
    for (model, settings) in BOARDS.into_iter().zip(["", "led=gpio21"]) {
        let mut pi = Pi::boot(model, settings);
        for (command, level) in [
            ("info", Some(false)),
            ("led on", Some(true)),
            ("led release", None),
            ("led off", Some(false)),
        ] {
            pi.run(command);
            assert_eq!(pi.simulator.bench(|bench| bench.led()), level, "{command}");
        }
    }
}

#[test]
fn the_logo_is_its_file_centred() {
    let logo = read_pbm(repository().join("assets/logo.pbm"));
    for (index, size) in SIZES.into_iter().enumerate() {
        let glass = Pi::boot(BOARDS[index % 2], &format!("app=logo panel={size}")).glass();
        let logo = logo.scaled((glass.width / logo.width).min(glass.height / logo.height));
        let (left, top) = ((glass.width - logo.width) / 2, (glass.height - logo.height) / 2);
        let lit = |x: usize, y: usize| logo.is_lit(x.wrapping_sub(left), y.wrapping_sub(top));
        assert_eq!(glass, Picture::from_fn(glass.width, glass.height, lit));
    }
}

#[test]
fn the_examples_draw_what_they_say() {
    let start = |name, settings| Pi::start(&config(Model::Pi4, Some(&example(name)), settings));
    start("hello", "").await_glass(|glass| *glass == text("Hello,\nworld!"));

    let bounce = start("bounce", "panel=128x32 bus=i2c");
    let first = bounce.await_glass(|glass| glass.is_lit(127, 31));
    bounce.await_glass(|glass| *glass != first);

    let voltmeter = start("voltmeter", "adc=gpio24");
    voltmeter.apply("adc 0=512");
    voltmeter.await_glass(|glass| *glass == text_in(Font::NARROW.double_size(), MICRO, "1.65V"));
}
