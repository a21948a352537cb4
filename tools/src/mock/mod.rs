//! The hardware that QEMU lacks: pins derived from register accesses, and chips driven by the pins.
//!
//! It is written from the datasheets and uses nothing of the library that it checks, not even a
//! constant, so that one mistake cannot cancel another.

mod bench;
mod bsc;
pub mod capture;
mod mcp3008;
pub mod oled;
mod pca9685;
mod pins;
mod rule;
pub mod trace;
mod waveform;

pub use bench::{Bench, Model, PanelBus, Wiring};
pub use rule::{Rule, Violation};
pub use waveform::Waveform;
