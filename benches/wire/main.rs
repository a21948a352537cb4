//! The benchmark: `cargo bench --bench wire`. It prints the tables of docs/inside/performance.md, draws
//! that page's chart, and fails if a limit is missed.

#[path = "../../tests/library/cable.rs"]
mod cable;
mod chart;
mod image;
mod modelled;
#[path = "../../tests/library/peer.rs"]
mod peer;
#[path = "../../tests/library/rig.rs"]
#[expect(dead_code, reason = "the tests use the rest")]
mod rig;
mod small;
#[path = "../../tests/library/workloads.rs"]
mod workloads;

use anyhow::{Context, Result, ensure};

use oledpi_host::{line::loader, session::Reply};
use oledpi_mock::Picture;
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
    std::fs::write(
        concat!(env!("CARGO_MANIFEST_DIR"), "/docs/inside/bytes.svg"),
        chart::svg(&bars),
    )?;
    latency_table(&image::beside_the_crate()?, &mut misses)?;
    serial_table()?;
    small::table()?;
    modelled::table(image::instruction_table(&mut misses)?)?;
    image::boot_table(&mut misses)?;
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
        "\n| {title}, each frame | Bytes | Limit | Crate | u8g2 | Gain | Spans (model) | Floor | Transfers | Crate |"
    );
    println!("|---|{}", "--:|".repeat(9));
    let mut groups = Vec::new();
    for (workload, u8g2) in WORKLOADS.iter().zip(U8G2) {
        let frames = workload.frames();
        let (ours, peer) = (workloads::our_traffic(&frames, bus), peer::peer_traffic(&frames, bus));
        let (spans, floor) = (span_model(&frames, bus), floor(&frames));
        let (name, limit, best_peer) =
            (workload.name, workload.limits[column], peer.0.min(u8g2[column]));
        println!(
            "| {name} | **{:.1}** | {limit} | {:.1} | {:.1} | {:.2} | {spans:.1} | {floor:.1} | {:.1} | {:.1} |",
            ours.0,
            peer.0,
            u8g2[column],
            best_peer / ours.0,
            ours.1,
            peer.1,
        );
        misses.extend((ours.0 > limit).then(|| format!("{name} on {title}")));
        groups.push(chart::Group { name, ours: ours.0, best_peer });
    }
    let mean_log = groups.iter().map(|group| (group.best_peer / group.ours).ln()).sum::<f64>()
        / groups.len() as f64;
    println!("| geometric mean | | | | | **{:.2}** | | | | |", mean_log.exp());
    groups
}

/// The mean of `cost` over each frame's bytes and the last one's.
fn mean_over_changes(frames: &[Picture], cost: impl Fn(&Picture, &Picture) -> usize) -> f64 {
    frames.array_windows().map(|[old, new]| cost(old, new)).sum::<usize>() as f64
        / (frames.len() - 1) as f64
}

/// A driver that sends each page from its first changed byte to its last, after a page address.
fn span_model(frames: &[Picture], bus: Bus) -> f64 {
    let addressing = if bus == Bus::I2c { 3 + 4 } else { 3 };
    mean_over_changes(frames, |old, new| {
        let span = |(old, new): (&[u8], &[u8])| {
            let mut changed = (0..old.len()).filter(|&x| old[x] != new[x]);
            changed
                .next()
                .map_or(0, |first| addressing + changed.next_back().unwrap_or(first) - first + 1)
        };
        old.to_pages().chunks(old.width).zip(new.to_pages().chunks(new.width)).map(span).sum()
    })
}

/// The data bytes alone that our planner sends, as if addressing were free and no gap were bridged.
fn floor(frames: &[Picture]) -> f64 {
    let (rig, mut display) = rig::connect(workloads::panel_for(&frames[0]), Bus::Spi4, 1);
    let changed = |frame: &Picture| {
        let before = rig.with(|module| module.ram());
        rig::draw_whole(&mut display, frame);
        assert!(display.flush().is_ok());
        before.iter().zip(rig.with(|module| module.ram())).filter(|&(&old, new)| old != new).count()
    };
    let counts: Vec<_> = frames.iter().map(changed).collect();
    counts[1..].iter().sum::<usize>() as f64 / (frames.len() - 1) as f64
}

fn serial_table() -> Result<()> {
    println!(
        "\n| From the PC | Characters, `frame` | as changes | Frames a second, `frame` | as changes |"
    );
    println!("|---|{}", "--:|".repeat(4));
    let row = |name: &str, frames: &[Picture]| {
        let [whole, changes] = cable::costs(frames);
        println!(
            "| {name} | {:.0} | **{:.1}** | {:.1} | **{:.0}** |",
            whole.0,
            changes.0,
            1.0 / whole.1,
            1.0 / changes.1
        );
    };
    WORKLOADS.iter().for_each(|workload| row(workload.name, &workload.frames()));
    let mut random = fastrand::Rng::with_seed(1);
    row(
        "128x64 noise",
        &Vec::from_iter((0..100).map(|_| Picture::from_fn(128, 64, |_, _| random.bool()))),
    );

    loader::load(&mut cable::plug_in(""), &image::standard_kernel()?.image, &[], &mut |_, _| {})?;
    let (sent, time) = cable::cable(|cable| (cable.sent, cable.now));
    println!(
        "\nLoading the standard kernel takes {sent} characters and {:.2} s.",
        time.as_secs_f64()
    );
    Ok(())
}

/// The Pi 3's clock, at one instruction a cycle.
const INSTRUCTIONS_PER_MICROSECOND: f64 = 1200.0;

fn latency_table(counts: &Reply, misses: &mut Vec<String>) -> Result<()> {
    let pair = |key: &str| -> Result<[f64; 2]> {
        let (ours, peer) = counts.value(key)?.split_once(' ').context("two counts")?;
        Ok([ours.parse()?, peer.parse()?])
    };
    println!(
        "\n| µs to the last byte | SPI | Crate | I2C | Crate | SPI, whole redraw | Crate |\n|---|{}",
        "--:|".repeat(6)
    );
    for workload in &WORKLOADS {
        let frames = workload.frames();
        let (width, pages) = (frames[0].width as f64, frames[0].height as f64 / 8.0);
        // After a whole redraw the crate sends a window and every page.
        let whole_frame = (6.0 + width * pages, 2.0 + pages);
        print!("| {} |", workload.name);
        for (bus, style) in [(Bus::Spi4, "hinted"), (Bus::I2c, "hinted"), (Bus::Spi4, "whole")] {
            let peer =
                if style == "whole" { whole_frame } else { peer::peer_traffic(&frames, bus) };
            for (traffic, instructions) in [workloads::our_traffic(&frames, bus), peer]
                .into_iter()
                .zip(pair(&format!("{} {style}", workload.name))?)
            {
                print!(
                    " {:.0} |",
                    instructions / INSTRUCTIONS_PER_MICROSECOND + wire_microseconds(bus, traffic)
                );
            }
        }
        println!();
    }
    println!("\n| Instructions to draw, 128x64 | oledpi | Crate |\n|---|--:|--:|");
    for operation in ["clear", "fill_solid", "fill_contiguous", "text"] {
        let [ours, peer] = pair(operation)?;
        println!("| {operation} | {ours} | {peer} |");
        // The counter moves once in 16 instructions, so either count can be off by that.
        misses.extend((ours > peer + 32.0).then(|| operation.to_owned()));
    }
    Ok(())
}
