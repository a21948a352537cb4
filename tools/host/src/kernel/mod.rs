//! Kernel images, and what can be learnt of one without booting it.

pub mod builtin;
pub mod examples;
mod header;
mod image;
pub mod symbols;

pub use header::Header;
pub use image::{Kernel, LOAD_ADDRESS, TARGET};
