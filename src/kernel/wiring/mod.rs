//! The only place where the settings meet the board.

mod card;
mod fan;
pub mod in_use;
mod panel;
mod pi;
mod port;
mod scanner;

pub use card::card;
pub use fan::drive_fan;
pub use panel::{Oled, PanelBus, connect, open_display, panel_is_free};
pub use pi::Pi;
pub use port::MiniUart;
