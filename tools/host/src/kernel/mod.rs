//! Kernel images, and what can be learnt of one without booting it.

pub mod builtin;
pub mod examples;
mod image;
pub mod symbols;

pub use image::{Kernel, LOAD_ADDRESS, TARGET};
