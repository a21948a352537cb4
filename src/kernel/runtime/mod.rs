//! The boot and the turn, and all that joins the features, the programs and the consoles.

mod advice;
mod boot;
pub mod check;
mod commands;
mod kernel;
mod own_commands;
mod programs;
mod set;
mod sources;
mod turn;

pub use check::{check_settings, check_settings_file};
pub use sources::BootSettings;
pub use turn::Runtime;
