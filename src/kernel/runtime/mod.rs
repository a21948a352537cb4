//! The turn, and all that joins the services, the programs and the consoles.

mod boot;
mod check;
mod commands;
mod files;
mod kernel;
mod keys;
mod lent;
mod names;
mod presses;
mod programs;
mod scripts;
mod services;
mod set;
mod stand_by;
mod turn;

pub use check::{Finding, check_settings, check_settings_file};
pub use services::Services;
pub use stand_by::StandBy;
pub use turn::Runtime;
