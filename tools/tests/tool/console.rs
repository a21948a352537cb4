//! The console's commands, and the console under abuse.

use base64::prelude::*;
use oledpi_mock::{Picture, pi::Model};

use crate::support::*;

#[test]
fn drawing_stops_the_app_and_ok_means_it_is_on_the_glass() {
    for model in BOARDS {
        let mut pi = Pi::boot(model, "");
        pi.run(r"text Hello\nwörld\\");
        assert_eq!(pi.glass(), text("Hello\nwörld\\"));
        pi.run(r"text \e[1;2H\e[Ki");
        pi.idle(700);
        assert_eq!(pi.glass(), text("Hi\nwörld\\"));

        let rows = pi.run("screenshot").lines;
        assert_eq!(Picture::from_fn(64, 48, |x, y| rows[y].as_bytes()[x] == b'#'), pi.glass());
        assert_eq!(pi.session.screenshot(MICRO).unwrap(), pi.glass());
        pi.run("clear");
        pi.run("text top");
        assert_eq!(pi.glass(), text("top"));
        pi.run("app demo");
        assert!(shows(&pi.glass(), "World!"));
    }
}

#[test]
fn the_panel_commands() {
    let mut pi = Pi::boot(Model::Pi3, "app=terminal refresh=0");
    let picture = noise(MICRO, 1);
    pi.session.show(&picture).unwrap();
    pi.run("invert on");
    assert_eq!(pi.glass(), Picture::from_fn(64, 48, |x, y| !picture.is_lit(x, y)));
    pi.run("invert off");
    pi.run("power off");
    assert_eq!(pi.glass().count_lit(), 0);
    pi.run("power on");
    pi.run("contrast 3");
    assert_eq!(
        pi.simulator.bench(|bench| (bench.panel.contrast(), bench.panel.picture())),
        (3, picture.clone())
    );

    pi.run("scroll left");
    pi.await_glass(|glass| glass.count_lit() < picture.count_lit() * 9 / 10);
    pi.run("scroll stop");
    assert_eq!(pi.glass(), picture);
    pi.run("rotate 180");
    assert_eq!(pi.glass(), picture.turned().turned());
    pi.run("rotate 90");
    pi.session.show(&noise((48, 64), 2)).unwrap();
    assert_eq!(pi.glass(), noise((48, 64), 2).turned());

    let on_the_wire = pi.simulator.bench(|bench| bench.panel_bytes);
    assert_eq!(pi.run("stats").value("bytes").unwrap(), on_the_wire.to_string());
    assert_eq!(
        Pi::boot(Model::Pi3, "chip=sh1106").error("scroll left"),
        "the sh1106 has no hardware scrolling"
    );
}

#[test]
fn the_manual_lists_every_command() {
    let manual = std::fs::read_to_string(repository().join("docs/console.md")).unwrap();
    let table = manual.split_once("| Command |").unwrap().1.split("\n\n").next().unwrap();
    let listed: Vec<_> =
        table.lines().filter_map(|row| row.strip_prefix("| `")?.split([' ', '`']).next()).collect();
    let help = Pi::boot(Model::Pi3, "").run("help").lines;
    assert_eq!(
        listed,
        Vec::from_iter(help.iter().filter_map(|line| line.split_whitespace().next()))
    );
    assert!(help.iter().all(|line| line.len() < 80));
}

#[test]
fn a_bad_line_gets_one_error_and_leaves_the_picture() {
    let mut pi = Pi::boot(Model::Pi4, "app=terminal");
    pi.run("text kept");
    let short_frame = format!("frame {}", BASE64_STANDARD.encode([0xFF; 383]));
    let long_line = format!("text {}", "x".repeat(2044));
    for (line, cause) in [
        (&b"blink"[..], "unknown command"),
        (b"contrast high", "bad argument"),
        (b"frame !!!!", "base64"),
        (short_frame.as_bytes(), "383 bytes, but the panel takes 384"),
        (long_line.as_bytes(), "too long"),
        (b"text caf\xE9 au lait", "UTF-8"),
        (b"clear\0\x01\xFF\x1b\x9c", "noise"),
        (b"adc 0", "no ADC"),
        (b"app ldr", "no ADC"),
    ] {
        pi.session.write(&[line, b"\r\nstate\r\n"].concat()).unwrap();
        let error = pi.session.reply(None).unwrap().error.unwrap();
        assert!(error.contains(cause), "{error}");
        assert_eq!(pi.session.reply(Some("state")).unwrap().error, None);
        assert_eq!(pi.glass(), text("kept"));
    }
    pi.run(&long_line[..2048]);
    assert!(shows(&pi.glass(), "xxxxxxxx"));
}

#[test]
fn a_hundred_pasted_commands_all_run_in_order() {
    for (model, bus) in BOARDS.into_iter().zip(["spi", "i2c"]) {
        let mut pi = Pi::boot(model, &format!("app=terminal bus={bus}"));
        let commands: Vec<_> = (0..100).map(|number| format!(r"text \n{number}")).collect();
        pi.session.write((commands.join("\r\n") + "\r\n").as_bytes()).unwrap();
        for command in &commands {
            assert_eq!(pi.session.reply(Some(command)).unwrap().error, None);
        }
        assert_eq!(pi.glass(), text("94\n95\n96\n97\n98\n99"));

        pi.session.write(b"junk\x03\x1b[A\x7f\x7fup\r").unwrap();
        assert_eq!(pi.session.reply(None).unwrap().error, None);
        assert_eq!(pi.glass(), text("95\n96\n97\n98\n99\nup"));
    }
}

#[test]
fn reboot_starts_afresh() {
    for model in BOARDS {
        let mut pi = Pi::boot(model, "app=terminal reset=none");
        for command in ["text old", "invert on", "scroll right", "reboot"] {
            pi.run(command);
        }
        pi.lines_until("ready");
        pi.run("text new");
        assert_eq!(pi.glass(), text("new"));
    }
}

#[test]
fn piped_input_may_have_telnets_line_ends_and_cursor_keys() {
    let input = b"led on\r\0@wait 1ms\r\0contrast 15\x1b[D2\r\0state\r\0";
    let output = Folder::new().oledpi("console --sim").ends(true, input);
    assert_eq!(output.matches("ok\n").count(), 3, "{output}");
    assert!(output.contains("contrast 125\nok") && output.contains("contrast: 125"), "{output}");
}
