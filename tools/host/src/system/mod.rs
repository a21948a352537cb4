//! All that differs between Linux, macOS and Windows. Both files offer the same items.

#[cfg(unix)]
mod unix;
#[cfg(windows)]
mod windows;

#[cfg(unix)]
pub use unix::*;
#[cfg(windows)]
pub use windows::*;

pub mod origin;
mod scratch;
pub mod stop;

pub use scratch::Scratch;
