//! The buzzer, the character display and the pad's face.

use oledpi_mock::{Chip, Hd44780, I2cChip, LcdCell, LcdWiring, pi::Device};

use super::*;
use crate::kernel::Key;

#[test]
fn a_tune_keeps_its_time_while_all_else_goes_on_and_a_beep_ends_it() {
    let mut harness = Harness::with_settings(Probe::ticking(0.003), "oled.buzzer=18");
    harness
        .send("play :d=4,o=4,b=120:a,a,p,8c5,1d")
        .wait(seconds(0.2))
        .send("set contrast=3")
        .press(Key::A)
        .wait(seconds(1.8));
    harness.send("beep 1000Hz 20ms").wait(seconds(5.0));
    let tones =
        Vec::from_iter(
            harness.board.tones.iter().map(|(start, pitch, length)| {
                (start.as_millis(), pitch / 1000, length.as_millis())
            }),
        );
    assert_eq!(
        tones,
        [(0, 440, 485), (500, 440, 485), (1500, 523, 235), (1750, 293, 250), (2000, 1000, 20)]
    );
    assert!(harness.reply("beep 5").is_err() && harness.reply("play x").is_err());
    assert!(Harness::new(Probe::default()).reply("beep").unwrap_err().contains("oled.buzzer"));
}

const PINS: [u8; 6] = [25, 24, 23, 17, 18, 22];
const WIRINGS: [(&str, LcdWiring); 2] = [
    ("oled.lcd=0x27", LcdWiring::Backpack(0x27)),
    ("oled.bus=none oled.lcd=25,24,23,17,18,22", LcdWiring::Pins(PINS)),
];

struct Wired {
    harness: Harness<Probe>,
    lcd: Hd44780,
    levels: [bool; 28],
    time_on_the_bus: Duration,
}

impl Wired {
    fn new((words, wiring): (&str, LcdWiring), more: &str, size: (usize, usize)) -> Self {
        let harness = Harness::with_settings(Probe::default(), &format!("{words} {more}"));
        Self {
            harness,
            lcd: Hd44780::new(wiring, size),
            levels: [false; _],
            time_on_the_bus: Duration::ZERO,
        }
    }

    fn pass_on(&mut self) {
        for (time, place, bytes) in self.harness.board.writes.drain(..) {
            // The harness's buses take no time, so what the mock's has taken is added.
            let time = time + self.time_on_the_bus;
            self.lcd.now = Some(time);
            if let Some(level) = self.levels.get_mut(usize::from(place)) {
                *level = bytes == [1];
                self.lcd.watch_pins(&|pin| Some(self.levels[usize::from(pin)]));
            } else {
                self.lcd.write(&bytes);
                self.time_on_the_bus += self.lcd.now.unwrap() - time;
            }
        }
    }

    /// Returns the bytes that the display has had since the last call.
    fn follow(&mut self) -> u64 {
        let before = self.lcd.bytes;
        self.pass_on();
        assert_eq!((self.lcd.take_violations(), self.lcd.hasty_pulses), (Vec::new(), 0));
        self.lcd.bytes - before
    }

    fn send(&mut self, command: &str) -> u64 {
        self.harness.send(command);
        self.follow()
    }
}

#[test]
fn a_character_display_is_sent_only_what_has_changed_and_heals() {
    for wiring in WIRINGS {
        let mut wired = Wired::new(wiring, "oled.lcd_size=20x4", (20, 4));
        wired.send(r"lcd One\nA row that is far to\n\n12:30");
        assert_eq!(wired.lcd.rows(), ["One", "A row that is far to", "", "12:30"]);
        assert_eq!(wired.send(r"lcd One\nA row that is far to\n\n12:31"), 2);
        assert_eq!(wired.send("set sleep=5 i2c_hz=50k"), 0);

        wired.lcd.glitch();
        wired.harness.send("lcd Two");
        wired.pass_on();
        // What it makes of the wrong nibbles may keep it busy for longer.
        wired.lcd.take_violations();
        assert_ne!(wired.lcd.rows()[0], "Two");
        wired.harness.wait(seconds(5.1));
        wired.follow();
        assert_eq!(wired.lcd.rows(), ["Two", "", "", ""]);

        wired.lcd = Hd44780::new(wiring.1, (20, 4));
        wired.harness.wait(seconds(5.1));
        wired.follow();
        assert_eq!(wired.lcd.rows(), ["Two", "", "", ""]);
    }
}

#[test]
fn a_repair_does_not_blink() {
    for wiring in WIRINGS {
        let mut wired = Wired::new(wiring, "", (16, 2));
        wired.send(r"lcd One\nTwo");
        wired.harness.wait(seconds(11.0));
        assert!(wired.follow() > 64);
        // Far less than a liquid crystal takes to answer.
        assert!(wired.lcd.longest_blink < seconds(0.001), "{:?}", wired.lcd.longest_blink);
    }
}

#[test]
fn a_long_line_wraps_into_spare_rows_and_what_is_still_cut_is_marked() {
    let mut wired = Wired::new(WIRINGS[0], "", (16, 2));
    for (text, rows) in [
        ("The backup ended well", ["The backup ended", "well"]),
        ("Exactly sixteen!    \\n", ["Exactly sixteen!", ""]),
        ("The backup ended well, and so on and on", ["The backup ended", "well, and so on□"]),
        (r"The backup ended well\n12:30", ["The backup ende□", "12:30"]),
        (r"One\nTwo\nThree", ["One", "Two            □"]),
    ] {
        wired.send(&format!("lcd {text}"));
        assert_eq!(wired.lcd.rows(), rows);
    }
}

#[test]
fn what_a_rom_may_lack_is_drawn_in_its_own_eight_characters() {
    let mut wired = Wired::new(WIRINGS[0], "", (16, 2));
    wired.send(r"lcd 21°C ~\\ Grüße ü\náéíóú 漢");
    assert_eq!(wired.lcd.rows(), ["21□C □□ Gr□□e □", "□□□ou ?"]);
    let LcdCell::Drawn(degree) = wired.lcd.cells()[0][2] else { panic!() };
    assert!(degree[..4].iter().any(|&row| row != 0) && degree[5..] == [0; 3]);
    // The sign keeps its place, so one letter is the only news.
    wired.send("lcd 21°C");
    assert_eq!((wired.send("lcd 22°C"), wired.lcd.cells()[0][2]), (2, LcdCell::Drawn(degree)));
}

#[test]
fn a_backpack_that_is_missing_or_has_anothers_address_is_named() {
    let mut wired = Wired::new(WIRINGS[0], "", (16, 2));
    wired.harness.board.i2c_is_empty = true;
    assert_eq!(
        wired
            .harness
            .wait(seconds(20.0))
            .take_console()
            .matches("warning: oled.lcd: the backpack does not answer")
            .count(),
        1
    );
    assert!(wired.harness.reply("lcd Back").is_err());
    wired.harness.board.i2c_is_empty = false;
    wired.harness.wait(seconds(5.1));
    wired.follow();
    assert_eq!(wired.lcd.rows()[0], "Back");
    assert!(wired.harness.reply("set fan=0x27").unwrap_err().contains("the fan has that address"));
    assert!(
        wired
            .harness
            .reply("set bus=i2c lcd=0x3c")
            .unwrap_err()
            .contains("the panel has that address")
    );
}

fn pad(file: &str, words: &str) -> Harness<Probe> {
    let mut harness = with_file("", std::fs::read(format!("examples/pads/{file}.txt")).unwrap());
    assert!(!harness.take_console().contains("warning"));
    harness.send(&format!("set app=pad {words}"));
    harness
}

#[test]
fn the_pad_shows_the_layer_and_the_labels_and_marks_the_key_that_is_down() {
    let mut harness = pad("waveshare", "");
    harness.assert_picture("tests/data/examples/pad-edit.pbm");
    harness.press(Key::Select).key_down(Key::C).assert_picture("tests/data/examples/pad-media.pbm");
    assert!(harness.send("set label.a=Go").lines().concat().contains("Go"));

    let mut wired = Wired { harness: pad("18-keys", ""), ..Wired::new(WIRINGS[0], "", (16, 2)) };
    wired.harness.press(Key::Matrix(18)).press(Key::Matrix(3)).wait(seconds(1.0));
    wired.follow();
    assert_eq!(wired.lcd.rows(), ["Desk", "Paste"]);
    assert_eq!(wired.harness.take_typed(), "<ctrl+v>");
}

#[test]
fn a_locked_pad_does_not_show_what_a_key_types() {
    let file = "panel = 128x64\nkeys = a:5,b:6\non.a = Type secret\non.b = press f1";
    let labels = |words| with_file(words, file).send("app pad").lines().pop().unwrap();
    assert_eq!(labels(""), "secret f1");
    assert_eq!(labels("oled.lock=on"), "Type f1");
}

#[test]
fn at_every_size_each_key_has_a_mark_of_its_own() {
    let sizes = (32..=128)
        .step_by(16)
        .flat_map(|width| [16, 32, 48, 64].map(|height| format!("{width}x{height}")));
    for (size, rotate) in sizes.flat_map(|size| [(size.clone(), 0), (size, 90)]) {
        for (file, keys) in [
            ("waveshare", Vec::from_iter(Key::all().take(8))),
            ("18-keys", Vec::from_iter((1..18).map(Key::Matrix))),
        ] {
            let mut harness =
                pad(file, &format!("panel={size} rotate={rotate} on.select='wait 0'"));
            let mut pictures =
                std::collections::BTreeSet::from([Vec::from_iter(harness.frame().bytes())]);
            for &key in &keys {
                assert!(
                    pictures.insert(harness.key_down(key).frame().bytes().collect()),
                    "{file} {size} {rotate} {key}"
                );
                harness.key_up(key);
            }
        }
    }
}

#[test]
fn a_character_display_shows_the_matrix_orbitals_and_goes_dark_and_stale_with_it() {
    for wiring in WIRINGS {
        let mut wired =
            Wired::new(wiring, "oled.orbital=usb oled.follow_pc=on oled.stale=9", (16, 2));
        let mut rows_after = |bytes: &[u8], is_away: bool, time: f64| {
            wired.harness.board.pc.is_away = is_away;
            wired.harness.feed(bytes).wait(seconds(time));
            wired.follow();
            (wired.lcd.rows().join("|"), wired.lcd.cells()[1][0])
        };
        let shown = ("CPU|□ 5%".into(), LcdCell::Drawn([1, 2, 3, 4, 5, 6, 7, 8]));
        assert_eq!(
            rows_after(
                b"CPU\xFEN\x02\x01\x02\x03\x04\x05\x06\x07\x08\xFEG\x01\x02\x02 5%",
                false,
                1.0
            ),
            shown
        );
        assert_eq!(rows_after(b"\xFEF", false, 1.0).0, "|");
        assert_eq!(rows_after(b"\xFEB\0", false, 1.0), shown);
        assert_eq!(rows_after(b"", true, 1.0).0, "|");
        assert_eq!(rows_after(b"", false, 1.0), shown);
        assert_eq!(rows_after(b"", false, 9.0).0, "|");
    }
}
