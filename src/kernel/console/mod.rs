//! From bytes on the serial line to commands, and their replies.

mod command;
mod commands;
mod editor;
mod rejection;
pub mod reports;
#[cfg(test)]
mod tests;

pub use commands::execute;
pub use editor::LineEditor;
