//! The kernel's features, a file or folder each, and what they have in common.

mod command;
mod service;
mod system;

pub mod adc;
pub mod fan;
pub mod green_led;
pub mod i2c_scan;
pub mod keys;
pub mod led;
pub mod loader;
pub mod screen;
pub mod usb;
pub mod watchdog;

pub use command::{Command, Commands, TextCommand, Usage, nothing, split};
pub use service::{AnyService, Service};
pub use system::{Consoles, KeyChange, Message, System, Waiters};
