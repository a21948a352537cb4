//! Types on the PC.

pub mod chord;
pub mod layout;
#[rustfmt::skip]
mod layout_tables;
pub mod names;
pub mod service;
mod typist;

pub use chord::{Chord, Code};
pub use layout::Layout;
pub use service::Keyboard;
