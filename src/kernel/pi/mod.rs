//! The features' hardware on a real board, and the crash report.

mod board;
mod boot_settings;
mod buses;
mod card_slot;
mod crash;
mod debounce;
mod debugger;
mod holds;
mod keys;
mod last_crash;
mod panel;
mod power;
mod quadrature;
mod report;
mod serial;
mod stop;
#[cfg(test)]
mod tests;
mod usb_port;

pub use board::Pi;
pub use boot_settings::{boot_settings, remember};
pub use panel::{Oled, PanelBus, open_display};
pub use stop::on_stop;
#[cfg(feature = "log")]
pub use stop::print_on_both_consoles;
