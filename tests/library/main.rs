//! The library on the host, drawing into the mock's panel.

mod apps;
mod asynchronous;
mod cable;
mod decoders;
mod drawing;
mod faults;
mod font_files;
mod fonts;
mod imports;
#[cfg(target_os = "linux")]
mod layouts;
mod line;
mod manual;
mod optimum;
mod panels;
mod peer;
mod planner;
mod rig;
mod settings;
mod terminal;
mod workloads;

// The built-in apps name these as `crate::`.
use oledpi::{board, devices, display, kernel};
use proptest::test_runner::{Config, RngSeed};

/// `OLEDPI_FUZZ=N` runs N times as many random cases.
fn fuzz_factor() -> u64 {
    std::env::var("OLEDPI_FUZZ").map_or(1, |factor| factor.parse().unwrap())
}

/// The same cases on every run.
fn seeded(usual: u32) -> Config {
    Config {
        cases: cases(usual),
        rng_seed: RngSeed::Fixed(fuzz_factor()),
        failure_persistence: None,
        ..Config::default()
    }
}

fn cases(usual: u32) -> u32 {
    usual * fuzz_factor() as u32
}
