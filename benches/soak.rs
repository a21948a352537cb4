//! The soak: `cargo bench --bench soak [-- FRAMES]`. It sends frames to the real image in QEMU,
//! checks the glass after each, and watches the host's memory.

use std::{
    env, fs,
    time::{Duration, Instant},
};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;
use oledpi_host::{
    kernel::examples,
    session::Session,
    sim::{Config, Simulator},
};
use oledpi_mock::{Picture, pi::Model};

const MOST_GROWTH_KIB: u64 = 1024;

fn main() -> Result<()> {
    let frames: u32 = env::args().find_map(|argument| argument.parse().ok()).unwrap_or(100_000);
    let kernel = examples::standard(env!("CARGO_TARGET_TMPDIR").as_ref())?;
    let simulator = Simulator::start(&Config::new(Model::Pi3, kernel, "oled.app=terminal")?)?;
    let mut session = Session::new(simulator.clone(), Duration::from_secs(30));
    session.wait_until_ready()?;

    let (started, mut random) = (Instant::now(), Rng::with_seed(1));
    let (mut picture, mut warm_kib) = (Picture::from_fn(64, 48, |_, _| false), None);
    for frame in 1..=frames {
        picture = next_picture(&picture, &mut random);
        session.show(&picture)?;
        let glass = simulator.bench(|bench| bench.panel.picture());
        ensure!(glass == picture, "frame {frame} is wrong: {glass:?} should be {picture:?}");
        if frame % (frames / 10).max(1) == 0 {
            let kib = resident_kib()?;
            println!(
                "{frame} frames exact, {:.0} s, {kib} KiB resident",
                started.elapsed().as_secs_f64()
            );
            ensure!(kib <= *warm_kib.get_or_insert(kib) + MOST_GROWTH_KIB, "memory is growing");
        }
    }
    simulator.check_rules()
}

/// The last picture, often scrolled, with a random rectangle of noise or darkness.
fn next_picture(last: &Picture, random: &mut Rng) -> Picture {
    let shift = if random.bool() { 0 } else { random.isize(-12..=12) };
    let (left, top) = (random.usize(..64), random.usize(..48));
    let (xs, ys) = (left..left + random.usize(1..40), top..top + random.usize(1..24));
    let is_noise = random.u8(..4) > 0;
    Picture::from_fn(64, 48, |x, y| match xs.contains(&x) && ys.contains(&y) {
        true => is_noise && random.bool(),
        false => last.is_lit(x, y.wrapping_add_signed(shift)),
    })
}

fn resident_kib() -> Result<u64> {
    let status = fs::read_to_string("/proc/self/status").context("the soak needs Linux's /proc")?;
    let line = status.lines().find_map(|line| line.strip_prefix("VmRSS:")).context("no VmRSS")?;
    Ok(line.trim_end_matches("kB").trim().parse()?)
}
