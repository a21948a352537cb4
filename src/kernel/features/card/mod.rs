//! Whether the card may be used, and its files for a tool.

mod guard;
mod service;
mod transfer;

pub use service::Words;
pub use transfer::Card;
