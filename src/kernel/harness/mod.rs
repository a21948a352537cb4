//! The runtime on a PC, for tests.

mod fake;
mod pictures;
mod reader;
mod rig;
#[cfg(test)]
mod tests;

pub use rig::Harness;
