//! OLED modules: a controller, its glass, and the faults that can befall them.

mod addressing;
mod commands;
mod controller;
mod glass;
mod module;

pub use glass::{Chip, Glass};
pub use module::{Module, PanelFault};
