//! The library on the host, drawing into the mock's panel.

mod drawing;
mod faults;
mod optimum;
mod peer;
mod planner;
mod rig;
mod settings;
mod terminal;
mod workloads;

use proptest::test_runner::{Config, RngSeed};

/// The same cases on every run. `OLEDPI_FUZZ=N` runs N times as many, and others.
fn seeded(cases: u32) -> Config {
    let factor = std::env::var("OLEDPI_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    Config {
        cases: cases * factor,
        rng_seed: RngSeed::Fixed(factor.into()),
        failure_persistence: None,
        ..Config::default()
    }
}
