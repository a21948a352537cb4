//! What a kernel offers beyond its console: a faster rate, pictures as changes, and the loader.
//! docs/serial-line.md has the formats.

mod change;
mod handshake;
pub mod loader;
mod pipeline;
mod steps;

pub use handshake::{FASTEST_BAUD, Offers, request};
pub use pipeline::{Payload, Pipeline};
