//! What the pad's editor asks of the kernel. It runs in the browser, as WebAssembly, so the page knows nothing
//! of settings, keys or pictures by itself. Questions and answers are JSON, and files in them are base64.

mod action;
mod changes;
mod document;
#[cfg(target_family = "wasm")]
mod exports;
mod layers;
mod old_kernel;
mod preview;
mod questions;
mod shortcut;
#[cfg(test)]
mod tests;
mod transfer;
mod view;

pub use questions::Editor;
