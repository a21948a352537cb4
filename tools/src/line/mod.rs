//! What a kernel offers beyond its console: a faster rate, pictures as changes, and the loader.
//! docs/serial-line.md has the formats.

mod change;
mod conveyor;
mod handshake;
pub mod loader;
mod steps;

pub use conveyor::{Cargo, Conveyor};
pub use handshake::{FASTEST_BAUD, Offers, request};
