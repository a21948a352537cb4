//! The pad's editor: one HTML file, with the kernel's harness inside it.

mod assembly;
pub mod stand_in;
mod wasm;

pub use assembly::page;
pub use wasm::{Source, build};
