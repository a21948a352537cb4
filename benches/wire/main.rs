//! The benchmark: `cargo bench --bench wire`. It prints the tables of docs/performance.md, draws
//! that page's chart, and fails if a limit is missed.

mod chart;
mod cpu;
mod image;
#[path = "../../tests/library/peer.rs"]
mod peer;
#[path = "../../tests/library/rig.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod rig;
#[path = "../../tests/library/workloads.rs"]
mod workloads;

use anyhow::{Result, ensure};

use rig::Bus;
use workloads::WORKLOADS;

/// u8g2's bytes for each frame on SPI and I2C, when told exactly which tiles changed. These were
/// measured once, at its commit ab9e48b2; it is not run here.
const U8G2: [[f64; 2]; 8] = [
    [11.5, 19.5],
    [69.0, 117.0],
    [85.0, 116.6],
    [185.1, 259.7],
    [402.0, 474.0],
    [28.3, 47.9],
    [914.5, 1076.1],
    [868.3, 1040.1],
];

fn main() -> Result<()> {
    let mut misses = Vec::new();
    let bars = traffic_table(Bus::Spi4, &mut misses);
    traffic_table(Bus::I2c, &mut misses);
    std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/docs/bytes.svg"), chart::svg(&bars))?;
    cpu::workload_table();
    cpu::drawing_table(&mut misses);
    image::instruction_table(&mut misses)?;
    image::boot_table()?;
    ensure!(misses.is_empty(), "limits missed: {}", misses.join(", "));
    Ok(())
}

/// The bus's own time: on SPI eight clocks a byte at 9.6 MHz and about 0.5 µs of register work
/// round a transfer; on I2C nine clocks a byte at 400 kHz, and a start, a stop and a pause.
fn wire_microseconds(bus: Bus, (bytes, transfers): (f64, f64)) -> f64 {
    if bus == Bus::I2c { 22.5 * bytes + 10.0 * transfers } else { 0.832 * bytes + 0.5 * transfers }
}

fn traffic_table(bus: Bus, misses: &mut Vec<String>) -> Vec<chart::Group> {
    let (column, title) = if bus == Bus::I2c { (1, "I2C") } else { (0, "SPI") };
    println!(
        "\n| {title}, each frame | Bytes | Limit | Crate | u8g2 | Gain | Transfers | Crate | Wire µs | Crate |"
    );
    println!("|---|{}", "--:|".repeat(9));
    let mut groups = Vec::new();
    for (workload, u8g2) in WORKLOADS.iter().zip(U8G2) {
        let frames = workload.frames();
        let (ours, peer) = (workloads::our_traffic(&frames, bus), peer::peer_traffic(&frames, bus));
        let (name, limit, best_peer) =
            (workload.name, workload.limits[column], peer.0.min(u8g2[column]));
        println!(
            "| {name} | **{:.1}** | {limit} | {:.1} | {:.1} | {:.2} | {:.1} | {:.1} | {:.0} | {:.0} |",
            ours.0,
            peer.0,
            u8g2[column],
            best_peer / ours.0,
            ours.1,
            peer.1,
            wire_microseconds(bus, ours),
            wire_microseconds(bus, peer),
        );
        misses.extend((ours.0 > limit).then(|| format!("{name} on {title}")));
        groups.push(chart::Group { name, ours: ours.0, best_peer });
    }
    let mean_log = groups.iter().map(|group| (group.best_peer / group.ours).ln()).sum::<f64>()
        / groups.len() as f64;
    println!("| geometric mean | | | | | **{:.2}** | | | | |", mean_log.exp());
    groups
}
