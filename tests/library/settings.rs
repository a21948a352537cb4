//! Settings as people type them.

use oledpi::{
    board::{ChipSelect, Gpio},
    devices::oled::{Chip, Panel, Supply},
    display::{Font, Rotation},
    kernel::settings::{App, Bus, Line, Settings},
};
use proptest::{collection::vec, prelude::*};

use crate::seeded;

fn parse(line: impl AsRef<[u8]>) -> (Settings, Vec<String>) {
    let mut problems = Vec::new();
    (Settings::parse(line.as_ref(), &mut |problem| problems.push(problem.to_string())), problems)
}

#[track_caller]
fn clean(line: &str) -> Settings {
    let (settings, problems) = parse(line);
    assert!(problems.is_empty(), "{line:?}: {problems:?}");
    settings
}

fn gpio(number: u8) -> Gpio {
    Gpio::new(number).unwrap()
}

#[test]
fn the_defaults_are_the_micro_oled() {
    let settings = clean("");
    assert_eq!((settings.app, settings.panel), (App::Demo, Panel::SSD1306_64X48));
    assert_eq!((settings.bus, settings.reset), (Bus::Spi(Line::Gpio(gpio(25))), Some(Line::Ce1)));
    assert_eq!((settings.address, settings.i2c_hz, settings.spi_hz), (0x3C, 400_000, 10_000_000));
    assert_eq!((settings.adc, settings.fan, settings.led), (None, 0x40, Some(gpio(18))));
    assert_eq!((settings.refresh, settings.sleep, settings.watchdog), (5, 0, false));
    assert!(clean(include_str!("../../boot/cmdline.txt")).watchdog);
}

#[test]
fn some_defaults_follow_other_settings() {
    assert_eq!(clean("oled.dc=ce1").reset, Some(Line::Gpio(gpio(25))));
    let on_i2c = clean("oled.bus=i2c");
    assert_eq!((on_i2c.reset, on_i2c.adc), (None, Some(ChipSelect::Ce0)));
    let sh1106 = clean("oled.chip=sh1106");
    assert_eq!((sh1106.panel, sh1106.spi_hz), (Panel::SH1106_128X64, 4_000_000));
}

#[test]
fn every_word_reaches_its_setting() {
    let s = clean(
        "oled.app=ldr oled.panel=72x40 oled.dc=gpio4 oled.reset=gpio5 oled.address=0x3d \
         oled.i2c_hz=100000 oled.spi_hz=2000000 oled.rotate=270 oled.contrast=9 oled.font=6x8 \
         oled.adc=ce1 oled.fan=0x41 oled.led=gpio6 oled.refresh=0 oled.sleep=60 oled.watchdog=on",
    );
    assert_eq!(
        (s.app, s.panel, s.bus),
        (App::Ldr, Panel::SSD1306_72X40, Bus::Spi(Line::Gpio(gpio(4))))
    );
    assert_eq!(
        (s.reset, s.adc, s.led),
        (Some(Line::Gpio(gpio(5))), Some(ChipSelect::Ce1), Some(gpio(6)))
    );
    assert_eq!((s.address, s.fan, s.i2c_hz, s.spi_hz), (0x3D, 0x41, 100_000, 2_000_000));
    assert_eq!((s.rotation, s.contrast, s.font), (Rotation::Deg270, 9, Font::NARROW));
    assert_eq!((s.refresh, s.sleep, s.watchdog), (0, 60, true));
}

#[test]
fn every_way_of_writing_a_line_gives_the_same_settings() {
    let wanted = clean("oled.panel=128x64 oled.bus=i2c");
    for line in [
        "coherent_pool=1M 8250.nr_uarts=1 video=HDMI-A-1:640x480M@60  oled.panel=128x64 oled.bus=i2c",
        "\u{FEFF}oled.panel=128x64 oled.bus=i2c\r\n",
        "vc_mem.mem_size=0x40000000  \u{FEFF}oled.panel=128x64\r\n\r\noled.bus=i2c\0\0",
        "\toled.panel=128x64\t\toled.bus=i2c",
        "OLED.PANEL=128X64 Oled.Bus=I2C",
        "oled.panel=\"128x64\" oled.bus='i2c'",
        "\"oled.panel=128x64\" oled.bus=“i2c”",
        "oled.panel = 128×64\u{A0}oled.bus= i2c",
        "# oled.bus=spi3\noled.panel=128x64 oled.bus=i2c # oled.panel=96x16",
        "oled.bus=spi oled.panel=128x64 oled.bus=i2c",
    ] {
        assert_eq!(clean(line), wanted, "{line:?}");
    }
}

#[test]
fn every_way_of_writing_a_value_gives_the_same_settings() {
    for (key, forms) in [
        ("address", "0x3d 0X3D 3d 61 0x7A 7a 122"),
        ("address", "0x3c 0x3C 3c 60 0x78 78"),
        ("fan", "0x41 41 65 0x82"),
        ("dc", "gpio24 GPIO24 24 BCM24"),
        ("i2c_hz", "100000 100k 100K 100kHz 0.1M 100_000"),
        ("spi_hz", "1500000 1.5M 1.5MHz 1500k"),
        ("contrast", "255 0xff"),
        ("com", "0x12 12 12h 18"),
        ("sleep", "30 30s"),
        ("watchdog", "on ON yes true 1"),
    ] {
        let settings: Vec<_> =
            forms.split(' ').map(|form| clean(&format!("oled.{key}={form}"))).collect();
        assert!(settings.iter().all(|found| *found == settings[0]), "{key}: {settings:#?}");
    }
}

#[test]
fn a_bad_word_is_named_and_the_rest_still_count() {
    for (word, complaint) in [
        ("oled.colour=red", "oled.colour=red: unknown setting"),
        ("oled.panel=99x99", "oled.panel=99x99: bad value; use 64x48"),
        ("oled.contrast=256", "oled.contrast=256: bad value"),
        ("oled.contrast=-1", "oled.contrast=-1: bad value"),
        ("oled.refresh=99999999999", "bad value"),
        ("oled.i2c_hz=0", "bad value"),
        ("oled.spi_hz=20M", "bad value"),
        ("oled.dc=gpio28", "bad value"),
        ("oled.rotate=", "oled.rotate: bad value"),
        ("oled.rotate", "oled.rotate: bad value"),
        ("oled.dc=gpio14", "oled.dc=gpio14: pin already used by the console"),
        ("oled.led=15", "oled.led=gpio15: pin already used by the console"),
        ("oled.led=gpio10", "pin already used by SPI0"),
        ("oled.reset=gpio25", "pin already used by D/C"),
        ("oled.adc=ce0", "pin already used by the panel's chip select"),
        ("oled.adc=ce1", "pin already used by reset"),
        ("oled.app=ldr", "ldr needs oled.adc"),
    ] {
        let (settings, problems) = parse(format!("{word} oled.font=6x8"));
        assert!(
            matches!(&problems[..], [only] if only.contains(complaint)),
            "{word}: {problems:?}"
        );
        assert_eq!(settings, clean("oled.font=6x8"), "{word}");
    }
}

#[test]
fn what_the_sh1106_lacks_is_named() {
    let (settings, problems) = parse("oled.chip=sh1106 oled.com=0x22 oled.spi_hz=8M");
    assert_eq!((settings, problems.len()), (clean("oled.chip=sh1106"), 2));
}

#[test]
fn glass_is_described_word_by_word() {
    let odd = Panel::builder(Chip::Ssd1315, 96, 40)
        .mirrored(true)
        .first_column(3)
        .row_offset(12)
        .com_pins(0x32)
        .supply(Supply::External);
    let words = "oled.offset=3,0x0c oled.com=0x32 oled.vcc=external oled.mirror=on oled.panel=96x40 oled.chip=SSD1315";
    assert_eq!(clean(words).panel, odd.build());
    assert_eq!(clean("oled.panel=96x16 oled.mirror=on").panel.offset(), (32, 0));
    assert_eq!(clean("oled.chip=sh1106 oled.panel=72x40 oled.offset=28").panel.offset(), (28, 12));
    assert_eq!(clean("oled.chip=ssd1305").panel, Panel::SSD1305_128X32);
    for (words, complaint) in [
        ("oled.chip=ssd1309 oled.vcc=internal", "oled.vcc: this chip has no charge pump"),
        ("oled.chip=ssd1305 oled.bus=spi3", "oled.bus: the ssd1305 has no 3-wire SPI"),
        (
            "oled.panel=128x64 oled.offset=2",
            "oled.offset: the glass would end beyond the chip's last column",
        ),
    ] {
        assert_eq!(
            parse(words),
            (clean(words.split(' ').next().unwrap()), vec![complaint.to_owned()])
        );
    }
}

#[test]
fn a_hat_gives_defaults_and_any_other_word_wins() {
    let plain = clean("oled.chip=ssd1305 oled.bus=i2c oled.reset=4 oled.address=0x3d");
    assert_eq!(clean("oled.hat=adafruit-2.23 oled.address=0x3d"), plain);
    for line in ["oled.rotate=0 oled.hat=Waveshare-1.3", "oled.hat=waveshare-1.3 oled.rotate=0"] {
        assert_eq!((clean(line).rotation, clean(line).keys.iter().count()), (Rotation::Deg0, 8));
    }
    assert!(parse("oled.hat=bonnet").1[0].contains("use one of adafruit-pioled adafruit-bonnet"));
}

#[test]
fn a_keys_pin_clashes_like_any_other_but_beats_a_default() {
    assert_eq!(clean("oled.keys=a:18").led, None);
    assert_eq!(clean("oled.bus=i2c oled.matrix=7,8/9,10").adc, None);
    for (line, complaint) in [
        ("oled.keys=a:25", "oled.keys=gpio25: pin already used by D/C"),
        ("oled.keys=a:5,b:5", "oled.keys=gpio5: pin already used by a key"),
        ("oled.hat=adafruit-bonnet oled.led=17", "oled.keys=gpio17: pin already used by the LED"),
        ("oled.matrix=5,6/14", "oled.matrix=gpio14: pin already used by the console"),
        ("oled.matrix=0,1,4/5,6,12,13,16,17,19,20,21,22,23", "at most 32 keys"),
        ("oled.keys=fire:5", "the keys are up, down"),
        ("oled.on.fire=clear", "no key has that name"),
    ] {
        assert!(
            matches!(&parse(line).1[..], [only] if only.contains(complaint)),
            "{:?}",
            parse(line).1
        );
    }
}

#[test]
fn a_file_saved_as_utf16_is_named() {
    let file: Vec<u8> = "\u{FEFF}oled.bus=i2c".encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(parse(file).1, ["cmdline.txt: saved as UTF-16; save it as UTF-8"]);
}

const WORD: &str = "(oled\\.|OLED\\.|)(on\\.a|keys|matrix|hat|offset|app|panel|chip|bus|dc|reset|address|spi_hz|adc|led|sleep|.{0,9})\
    (=|=| = |)(ldr|status|sh1106|i2c|spi3|ce[01]|none|(gpio)?[0-9]{1,2}|[0-9.]{1,12}[kM]?|0x[0-9a-f]{0,9}|.{0,6})";

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn any_line_gives_each_pin_to_one_user_and_printable_complaints(
        words in vec(prop_oneof![9 => WORD.prop_map(String::into_bytes), 1 => vec(any::<u8>(), 0..20)], 0..30),
    ) {
        let (settings, problems) = parse(words.join(&b' '));
        prop_assert!(problems.concat().bytes().all(|byte| matches!(byte, b' '..=b'~')));
        prop_assert!(settings.spi_hz <= settings.panel.chip().max_spi_hz());

        let on_i2c = settings.bus == Bus::I2c;
        let dc = if let Bus::Spi(dc) = settings.bus { Some(dc.into()) } else { None };
        let on_spi = !on_i2c && settings.bus != Bus::None;
        let panel = on_spi.then_some(ChipSelect::Ce0);
        let lines = [panel, dc, settings.reset.map(Into::into).filter(|_| settings.bus != Bus::None), settings.adc, settings.led.map(ChipSelect::Gpio)];
        let mut pins = vec![14, 15];
        pins.extend([2, 3].into_iter().filter(|_| on_i2c));
        for line in lines.into_iter().flatten() {
            pins.push(match line {
                ChipSelect::Ce0 => 8,
                ChipSelect::Ce1 => 7,
                ChipSelect::Gpio(pin) => pin.number(),
            });
        }
        pins.extend([9, 10, 11].into_iter().filter(|_| on_spi));
        prop_assert!((0..pins.len()).all(|index| !pins[..index].contains(&pins[index])), "{pins:?}");
    }
}

#[test]
fn a_bare_word_after_a_setting_is_named_unless_it_is_linuxs() {
    for (line, named) in [
        ("oled.on.a=text Hello there", &["oled.on.a: 'Hello'", "oled.on.a: 'there'"][..]),
        ("oled.app=logo rootwait status", &["oled.app: 'status'"]),
        ("oled.keys=a:5 b:6\nc:7", &["oled.keys: 'b:6'", "oled.keys: 'c:7'"]),
        ("first oled.bus = i2c rootwait quiet logo.nologo root=/dev/sda2 # a note", &[]),
        (r#"oled.on.a="text Hello" ro"#, &[]),
    ] {
        let problems = parse(line).1;
        let starts = problems.iter().map(|problem| problem.split(" after it is").next().unwrap());
        assert_eq!(Vec::from_iter(starts), named, "{line}");
    }
}
