//! The simulator: the card's own image in stock QEMU, with the mock on its pins.

mod card;
mod config;
mod console;
mod debugger;
mod directive;
mod firmware;
pub mod gdb;
mod inputs;
mod machine;
mod mounting;
mod orbital;
mod own_chips;
mod parts;
mod qemu;
mod simulator;
mod sound;
mod state;
mod switches;
mod typing;
mod usb;

pub use card::CardImage;
pub use config::{Board, Config, glass};
pub use directive::{Cable, CardEvent, DIRECTIVES, Directive, Fault};
pub use machine::Machine;
pub use mounting::Mounting;
pub use own_chips::{ChipKind, ChipValues};
pub use simulator::Simulator;
pub use typing::Typing;
