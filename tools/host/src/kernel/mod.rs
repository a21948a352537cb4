//! Kernel images, and what can be learnt of one without booting it.

pub mod backtrace;
pub mod builtin;
pub mod cache;
pub mod examples;
mod header;
mod image;
pub mod symbols;

pub use header::Header;
pub use image::{Kernel, LOAD_ADDRESS, TARGET};
