//! The turn, and all that joins the services, the programs and the consoles.

mod check;
mod commands;
mod kernel;
mod keys;
mod programs;
mod services;
mod set;
mod stand_by;
mod turn;

pub use check::{Finding, check_settings};
pub use services::Services;
pub use stand_by::StandBy;
pub use turn::Runtime;
