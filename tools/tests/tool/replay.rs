//! Recordings: captures, waveforms and GIFs.

use image::AnimationDecoder;
use oledpi_host::input::capture;
use oledpi_mock::{Picture, capture::Transfer};

use crate::support::*;

#[test]
fn other_drivers_captures_draw_their_pictures() {
    let folder = Folder::new();
    for (name, chip, warning) in [
        ("adafruit-i2c-128x64", "ssd1306", Some("without the charge pump")),
        ("luma-spi-128x32", "ssd1306", None),
        ("u8g2-spi-64x48", "ssd1306", Some("unsafe addressing")),
        ("adafruit-ssd1305-128x32", "ssd1305", Some("the SSD1305 has no command 8d")),
        ("u8g2-sh1106-72x40", "sh1106", Some("the SH1106 has no command 20")),
        ("u8g2-ssd1309-128x64", "SSD1309", None),
        ("u8g2-ssd1315-128x64", "ssd1315", None),
    ] {
        let file = repository().join("tests/data/captures").join(name);
        let size = name.rsplit('-').next().unwrap();
        let arguments = format!("replay --chip {chip} --panel {size} --screenshot out.pbm");
        let output = folder.oledpi(&arguments).arg(file.with_extension("wire")).succeeds();
        assert_eq!(
            read_pbm(folder.path("out.pbm")),
            read_pbm(file.with_extension("pbm")),
            "{name}"
        );
        assert!(
            warning.map_or(!output.contains("warning"), |text| output.contains(text)),
            "{output}"
        );
    }
}

#[test]
fn a_bad_capture_is_refused_with_its_line() {
    let folder = Folder::new();
    folder.write("bad.wire", "C ae\nD 0g\n");
    folder.oledpi("replay bad.wire").fails_with("bad.wire: line 2: \"0g\" is not a byte");
    folder.oledpi("replay bad.wire --panel 100x100").fails_with("no such panel");
    folder.oledpi("replay absent.wire").fails_with("absent.wire");
}

/// Runs the kernel, and returns what it recorded.
fn record(folder: &Folder, bus: &str) -> Vec<Transfer> {
    folder
        .oledpi(&format!(
            "run --set app=terminal --set bus={bus} --send text~Hi --wire bus.wire --vcd bus.vcd"
        ))
        .succeeds();
    parse(folder.read("bus.wire").as_bytes())
        .unwrap()
        .into_iter()
        .map(|(_, transfer)| transfer)
        .collect()
}

#[test]
fn a_recorded_capture_replays_to_the_same_picture() {
    for bus in ["spi", "spi3", "i2c"] {
        let folder = Folder::new();
        record(&folder, bus);
        assert!(
            !folder.oledpi("replay bus.wire --screenshot out.pbm").succeeds().contains("warning")
        );
        assert_eq!(read_pbm(folder.path("out.pbm")), text("Hi"));
    }
}

fn decode(folder: &Folder, decoder: &str, annotations: &str) -> Vec<u32> {
    let arguments = format!("-I vcd:downsample=10 -i bus.vcd -P {decoder} -A {annotations}");
    let output = folder.command("sigrok-cli", &arguments).succeeds();
    output
        .lines()
        .filter_map(|line| u32::from_str_radix(line.rsplit(' ').next()?, 16).ok())
        .collect()
}

#[test]
fn sigrok_reads_the_same_bytes_from_the_waveform() {
    let words = |transfers: Vec<Transfer>| -> Vec<u32> {
        let words = |transfer| match transfer {
            Transfer::Commands(bytes) => bytes.into_iter().map(u32::from).collect::<Vec<_>>(),
            Transfer::Data(bytes) => {
                bytes.into_iter().map(|byte| 0x100 | u32::from(byte)).collect()
            }
            Transfer::I2c(address, bytes) => {
                [address].into_iter().chain(bytes).map(u32::from).collect()
            }
        };
        transfers.into_iter().flat_map(words).collect()
    };
    let folder = Folder::new();
    let sent = words(record(&folder, "spi"));
    let bytes = decode(&folder, "spi:clk=sclk:mosi=mosi:cs=cs", "spi=mosi-data");
    // Read as if it were data, D/C is all ones or all zeros for each byte.
    let kinds = decode(&folder, "spi:clk=sclk:mosi=dc:cs=cs", "spi=mosi-data");
    assert!(sent.len() > 384);
    assert_eq!(
        bytes.iter().zip(kinds).map(|(byte, kind)| (kind / 0xFF) << 8 | byte).collect::<Vec<_>>(),
        sent
    );

    let sent = words(record(&folder, "spi3"));
    assert_eq!(decode(&folder, "spi:clk=sclk:mosi=mosi:cs=cs:wordsize=9", "spi=mosi-data"), sent);
    let sent = words(record(&folder, "i2c"));
    assert_eq!(decode(&folder, "i2c:scl=scl:sda=sda", "i2c=address-write:data-write"), sent);
}

#[test]
fn a_gif_has_each_picture_in_turn() {
    let folder = Folder::new();
    folder.oledpi("run --set app=terminal --send text~A --send @wait~1s --send text~B --record out.gif --scale 2").succeeds();
    let file = std::io::Cursor::new(std::fs::read(folder.path("out.gif")).unwrap());
    let frames =
        image::codecs::gif::GifDecoder::new(file).unwrap().into_frames().collect_frames().unwrap();
    let picture = |frame: &image::Frame| {
        Picture::from_fn(128, 96, |x, y| frame.buffer()[(x as u32, y as u32)][2] > 128)
    };
    assert_eq!(
        frames.iter().map(picture).collect::<Vec<_>>(),
        [text("A").scaled(2), text("AB").scaled(2)]
    );
    assert!(std::time::Duration::from(frames[0].delay()).as_millis() > 100);
}

#[test]
fn a_capture_reads_the_same_however_it_was_saved() {
    let wanted = [Transfer::Commands(vec![0xAE, 5]), Transfer::I2c(0x3C, vec![0x40])];
    let utf16: Vec<u8> =
        "\u{FEFF}C ae 05\r\nI 3c 40".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for file in
        [&b"C ae 05\nI 3c 40\n"[..], b"\xEF\xBB\xBFc\tAE 0x5 # caf\xE9\r\n\r\n  I 3C 40", &utf16]
    {
        assert!(parse(file).unwrap().iter().map(|(_, transfer)| transfer).eq(&wanted));
    }
}

#[test]
fn a_logic_analysers_spelling_is_taken_and_other_addresses_are_named() {
    let folder = Folder::new();
    folder
        .write("bus.wire", "I 0x78, 0x00, 0x8D, 0x14,0xA8, 0x2F, 0xA5, 0xAF,\nI 40 00\nI 40 01\n");
    let output = folder.oledpi("replay bus.wire --screenshot out.pbm").succeeds();
    assert!(
        output.matches("warning").count() == 1 && output.contains("line 2: address 40 is ignored")
    );
    assert_eq!(read_pbm(folder.path("out.pbm")).count_lit(), 64 * 48);
}

fn parse(file: &[u8]) -> anyhow::Result<Vec<(usize, Transfer)>> {
    let mut transfers = Vec::new();
    capture::read(file, |line, transfer| transfers.push((line, transfer))).map(|()| transfers)
}

#[test]
fn a_capture_is_replayed_while_it_is_read() {
    /// Comes a byte at a time, and fails where the file would go on.
    struct Trickle(&'static [u8]);

    impl std::io::Read for Trickle {
        fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
            buffer[0] = *self.0.split_off_first().ok_or(std::io::ErrorKind::Other)?;
            Ok(1)
        }
    }

    let mut lines = Vec::new();
    assert!(
        capture::read(Trickle(b"C af\r\n\r\nD 00\rD 01\nD"), |line, _| lines.push(line)).is_err()
    );
    assert_eq!(lines, [1, 3, 4]);
}
