//! The runtime on a PC, for tests.

mod alphabet;
pub(super) mod card;
mod fake;
mod pictures;
mod reader;
mod rig;
#[cfg(test)]
mod tests;
mod transcript;

pub use rig::Harness;
pub use transcript::Transcript;
