//! From bytes on a line to whole lines, and their replies. What a line means is not decided here.

pub mod change;
mod editor;
pub mod encoding;
mod port;
mod rejection;
mod session;
pub mod steps;
#[cfg(test)]
mod tests;

pub use editor::LineEditor;
pub use port::Port;
pub use rejection::Rejection;
pub use session::{Console, Line, LineKind};
