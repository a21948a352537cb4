//! The features' hardware on a real board, and the crash report.

mod board;
mod boot_settings;
mod buses;
mod card_slot;
pub mod crash;
mod debounce;
mod keys;
mod panel;
mod power;
mod quadrature;
mod serial;
#[cfg(test)]
mod tests;
mod usb_port;

pub use board::Pi;
pub use boot_settings::{boot_settings, remember};
pub use panel::{Oled, PanelBus, open_display};
