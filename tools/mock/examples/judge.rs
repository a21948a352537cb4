//! Reads QEMU's trace of a Pi 3 from its input, and prints each rule that was broken. `tools/witnesses` uses it.

use std::{collections::BTreeMap, io::BufRead, time::Instant};

use oledpi_mock::{
    oled::{Chip, Glass},
    pi::{Access, Bench, Model, PanelBus, Wiring},
    sd::{Card, Sd},
};

const CONTROLLERS: [(u64, &str); 3] = [(0x3F202, "SDHOST"), (0x3F204, "SPI0"), (0x3F804, "BSC1")];

fn main() -> std::io::Result<()> {
    let wiring = Wiring {
        glass: Glass::find(Chip::Ssd1306, 128, 64).expect("it is the usual one"),
        bus: PanelBus::Spi4 { dc: 25 },
        reset: None,
        max_i2c_hz: 400_000,
        adc_select: None,
        fan_address: Some(0x40),
        keys: Vec::new(),
        led: None,
    };
    let (mut bench, mut sd) = (Bench::new(Model::Pi3, wiring, 1), Sd::new(Model::Pi3));
    sd.slot.is_beside_an_emulator = true;
    sd.slot.swap(Some(Card::default()));
    bench.plug(sd);

    let (started, mut counts) = (Instant::now(), BTreeMap::<String, u32>::new());
    for line in std::io::stdin().lock().split(b'\n') {
        let Some(access) = Access::parse(&line?) else { continue };
        for (_, name) in CONTROLLERS.iter().filter(|(page, _)| access.address >> 12 == *page) {
            *counts.entry(format!("accesses to {name}")).or_default() += 1;
        }
        bench.devices_mut::<Sd>().for_each(|sd| sd.slot.now = started.elapsed());
        bench.apply(access);
        // The bench keeps only the first breach of each rule, and a rule has many details.
        for violation in std::mem::take(&mut bench.violations) {
            let seen = counts.entry(format!("{}: {}", violation.rule, violation.detail));
            *seen.or_default() += 1;
        }
    }
    counts.iter().for_each(|(what, count)| println!("{count:>7}  {what}"));
    println!("{:>7}  bytes to the panel", bench.panel_bytes);
    Ok(())
}
