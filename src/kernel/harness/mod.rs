//! The runtime on a PC, for tests.

mod desk;
mod pictures;
mod reader;
mod rig;
#[cfg(test)]
mod tests;

pub use rig::Harness;
