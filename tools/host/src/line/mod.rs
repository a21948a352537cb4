//! What a kernel offers beyond its console: a faster rate, pictures as changes, the loader, and
//! the card's files.
//! docs/inside/serial-line.md has the formats.

mod change;
pub mod files;
mod handshake;
pub mod install;
pub mod loader;
mod pipeline;
mod reuse;
mod steps;

pub use crate::session::request;
pub use handshake::{FASTEST_BAUD, Offers, connect};
pub use pipeline::{Payload, Pipeline};
