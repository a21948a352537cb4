//! OLED modules: a controller, its glass, and the faults that can befall them.

mod addressing;
mod chip;
mod commands;
mod controller;
mod glass;
mod module;

pub use addressing::AddressPointer;
pub use chip::Chip;
pub use glass::Glass;
pub use module::{Module, PanelFault};
