//! The panel: its picture, its commands, and its upkeep.

mod commands;
mod picture;
mod reports;
mod sender;
mod service;

pub use picture::Screen;
