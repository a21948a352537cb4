//! The parsers of captures and of QEMU's trace, and the mock behind them, on any input.

use fastrand::Rng;
use oledpi_mock::{
    Chip as _,
    capture::{self, BadLine, Transfer},
    oled::{Chip, Glass, Module},
    pi::{Access, PanelBus, registers::*},
};

use crate::full_bench;

const TRACE_LINE: &str =
    "memory_region_ops_write cpu 0 mr 0x55d1 addr 0x3f204004 value 0xae size 4 name 'bcm2835-spi'";

/// `OLEDPI_FUZZ=N` runs N times as many.
fn seeds(count: u64) -> impl Iterator<Item = Rng> {
    let factor: u64 = std::env::var("OLEDPI_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    (0..count * factor).map(Rng::with_seed)
}

fn mutated(text: &str, random: &mut Rng) -> Vec<u8> {
    let mut bytes = text.as_bytes().to_vec();
    for _ in 0..random.usize(1..4) {
        let at = random.usize(..=bytes.len());
        let end = (at + random.usize(..3)).min(bytes.len());
        let byte =
            if random.bool() { random.u8(..) } else { *random.choice(b"0fx #\n\r").unwrap() };
        bytes.splice(at..end, vec![byte; random.choice([0, 1, 1, 20]).unwrap()]);
    }
    bytes
}

fn any_glass(random: &mut Rng) -> Glass {
    let (_, chip) = random.choice(Chip::NAMES).unwrap();
    let (width, height) = (8 * random.usize(4..=16), 8 * random.usize(2..=8));
    Glass::find(chip, width, height).unwrap()
}

fn transfers(file: impl AsRef<[u8]>) -> Result<Vec<Transfer>, BadLine> {
    String::from_utf8_lossy(file.as_ref())
        .lines()
        .filter_map(|line| capture::parse_line(line).transpose())
        .collect()
}

#[test]
fn a_damaged_capture_is_refused_with_the_right_form_or_reads_back_the_same() {
    let mut accepted = 0;
    for mut random in seeds(5000) {
        match transfers(mutated("# start\nC ae d5 80\nD 00 ff\nI 3c 00 af\n", &mut random)) {
            Ok(read) => {
                let written: String = read.iter().map(|transfer| format!("{transfer}\n")).collect();
                assert_eq!(transfers(written).unwrap(), read);
                accepted += 1;
            }
            Err(error) => assert!(error.to_string().contains("a line looks like")),
        }
    }
    assert!(accepted > 100);
}

#[test]
fn the_panel_takes_any_bytes() {
    for mut random in seeds(500) {
        let glass = any_glass(&mut random);
        let mut module = Module::new(glass, 1);
        for _ in 0..100 {
            let bytes = (0..random.usize(..12)).map(|_| random.u8(..)).collect();
            module.replay(&match random.u8(..4) {
                0 => Transfer::Data(bytes),
                1 => Transfer::I2c(0x3C, bytes),
                _ => Transfer::Commands(bytes),
            });
            module.run_frames(3);
        }
        assert_eq!(module.picture().pixels().len(), glass.width * glass.height);
        assert!(!module.take_violations().is_empty());
    }
}

#[test]
fn a_trace_line_is_an_access_or_nothing() {
    let access = Some(Access { write: true, address: 0x3F20_4004, value: 0xAE });
    assert_eq!(Access::parse(TRACE_LINE.as_bytes()), access);
    assert_eq!(Access::parse(format!("812@1700000000.5:{TRACE_LINE}\n").as_bytes()), access);
    assert_eq!(Access::parse(b"qemu-system-aarch64: addr 0x1 value 0x2"), None);
    for mut random in seeds(5000) {
        let line = mutated(TRACE_LINE, &mut random);
        let is_whole = String::from_utf8_lossy(&line).contains("memory_region_ops_write ");
        assert!(is_whole || Access::parse(&line).is_none());
    }
}

#[test]
fn the_bench_takes_any_accesses() {
    for mut random in seeds(300) {
        let bus = random
            .choice([PanelBus::Spi4 { dc: 25 }, PanelBus::Spi3, PanelBus::I2c { address: 0x3C }])
            .unwrap();
        let glass = any_glass(&mut random);
        let mut bench = full_bench(glass, bus);
        for _ in 0..2000 {
            let address = 0x3F00_0000
                + random.choice([GPFSEL0, GPLEV0, GPPUD, SPI0_CS, BSC1_C]).unwrap()
                + 4 * random.u64(..11);
            let values = [
                random.u32(..),
                random.u32(..256),
                random.u32(..8),
                0x8080,
                0x3C,
                0x40,
                0o4_444_444_444,
            ];
            bench.apply(Access {
                write: random.u8(..8) > 0,
                address,
                value: random.choice(values).unwrap(),
            });
        }
        assert!(bench.fan_percent().unwrap() <= 100 && !bench.violations.is_empty());
    }
}
