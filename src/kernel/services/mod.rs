//! The kernel's features, a file or folder each, and what they have in common.

mod claimed;
mod command;
mod service;
mod system;

pub mod adc;
pub mod bindings;
pub mod buzzer;
pub mod card;
pub mod fan;
pub mod fonts;
pub mod green_led;
pub mod i2c_scan;
pub mod keyboard;
pub mod keys;
pub mod lamps;
pub mod lcd;
pub mod led;
pub mod loader;
pub mod pause;
pub mod screen;
pub mod store;
pub mod usb;
pub mod watchdog;

pub use command::{Command, Commands, Known, TextCommand, Usage, nothing, split};
pub use service::{AnyService, Service};
pub use system::{Consoles, KeyChange, Message, Press, Script, System, Waiters};
