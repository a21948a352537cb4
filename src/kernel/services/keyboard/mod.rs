//! Types on the PC.

mod chord;
pub mod names;
mod service;
mod typist;

pub use chord::{Chord, Code};
pub use service::Keyboard;
