//! Figures of the aarch64 image, in QEMU with a clock that counts instructions.

use std::{path::Path, time::Duration};

use anyhow::Result;
use oledpi_host::{
    kernel::{Kernel, examples},
    session::{Reply, Session},
    sim::{Config, Simulator},
};
use oledpi_mock::{Picture, pi::Model};

const BUILDS: &str = env!("CARGO_TARGET_TMPDIR");
const PATIENCE: Duration = Duration::from_secs(300);

pub fn standard_kernel() -> Result<Kernel> {
    examples::standard(Path::new(BUILDS))
}

/// Boots a kernel, and returns what it printed before `ready`.
fn boot(kernel: Option<&Path>, skip_sleep: bool) -> Result<(Simulator, Session, Reply)> {
    let mut config = Config::new(
        Model::Pi3,
        kernel.map_or_else(standard_kernel, Kernel::read)?,
        "oled.refresh=0",
    )?;
    (config.count_instructions, config.skip_sleep) = (true, skip_sleep);
    let simulator = Simulator::start(&config)?;
    let mut session = Session::new(simulator.clone(), PATIENCE);
    let report = session.wait_until_ready()?;
    Ok((simulator, session, report))
}

pub fn boot_table(misses: &mut Vec<String>) -> Result<()> {
    let banner = boot(None, true)?.2;
    let (simulator, mut session, _) = boot(None, false)?;
    session.run("clear")?;
    let counts = || simulator.bench(|bench| (bench.spi_accesses as f64, bench.panel_bytes as f64));
    let (before, mut random) = (counts(), fastrand::Rng::with_seed(1));
    session.show(&Picture::from_fn(64, 48, |_, _| random.bool()))?;
    let accesses = (counts().0 - before.0) / (counts().1 - before.1);

    println!("\n| The standard kernel | Figure | Limit |\n|---|--:|--:|");
    println!("| Image | {} bytes | 704 KiB |", standard_kernel()?.image.len());
    println!("| First picture | {} | 450 bytes, 30 ms |", banner.value("first picture")?);
    let micros: u32 = banner.value("first picture")?.split(' ').nth(2).unwrap_or("").parse()?;
    misses.extend((micros > 30_000).then(|| "the first picture".to_owned()));
    println!("| Register accesses for each byte of a full frame | {accesses:.2} | 3 |");
    Ok(())
}

pub fn beside_the_crate() -> Result<Reply> {
    let elf = examples::build("beside_the_crate", "kernel", Path::new(BUILDS))?;
    Ok(boot(Some(&elf), false)?.2)
}

/// Returns the worst count.
pub fn instruction_table(misses: &mut Vec<String>) -> Result<u32> {
    let elf = examples::build("flush_cost", "kernel", Path::new(BUILDS))?;
    let (.., report) = boot(Some(&elf), false)?;

    println!("\n| aarch64 instructions, worst case | Count | Limit |\n|---|--:|--:|");
    for (key, what, limit) in [
        ("counter", "Flush a counter step, SPI driver included", 12_000),
        ("workloads", "Plan a 128x64 workload frame, and gather its bytes", 130_000),
        ("hostile plan", "Plan a hostile 128x64 frame", 130_000),
        ("hostile", "Plan a hostile 128x64 frame, and gather its bytes", 130_000),
    ] {
        let count: u32 = report.value(key)?.parse()?;
        println!("| {what} | {count} | {limit} |");
        misses.extend((count > limit).then(|| what.to_owned()));
    }
    Ok(report.value("hostile")?.parse()?)
}
