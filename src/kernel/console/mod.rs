//! From bytes on the serial line to commands, and their replies.

mod command;
mod commands;
mod editor;
mod rejection;
pub mod reports;
mod set;
#[cfg(test)]
mod tests;

pub use commands::{check_binding, execute};
pub use editor::LineEditor;
