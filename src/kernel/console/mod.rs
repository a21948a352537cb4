//! From bytes on the serial line to commands, and their replies.

mod change;
mod command;
mod commands;
mod editor;
mod encoding;
mod intake;
mod rejection;
pub mod reports;
mod requests;
mod set;
mod steps;
#[cfg(test)]
mod tests;

pub use commands::{check_binding, execute, show_change};
pub use intake::{Intake, Order};
