//! The font in force, built in or from the card.

mod file_name;
mod service;

pub use file_name::FileName;
pub use service::Fonts;
