//! An HD44780 character display.

mod cells;
mod hd44780;
mod service;
mod wires;

pub use service::CharacterDisplay;
pub use wires::Lcd;
