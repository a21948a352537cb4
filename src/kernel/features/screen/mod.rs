//! The panel: its picture, its commands, and its upkeep.

mod commands;
mod picture;
mod reports;
mod sender;
mod service;
mod settings;
mod shift;

pub use picture::Screen;
pub use settings::{Config, Words};
