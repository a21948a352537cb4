//! The runtime on a PC, for tests.

mod alphabet;
pub(super) mod card;
#[cfg(feature = "editor")]
mod editor;
mod fake;
mod pictures;
mod reader;
mod rig;
#[cfg(test)]
mod tests;
mod transcript;

#[cfg(feature = "editor")]
pub use editor::Editor;
pub use rig::Harness;
pub use transcript::Transcript;
