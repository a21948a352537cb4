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

/// Where the tool keeps what it can fetch or make again.
pub fn cache_folder() -> Option<std::path::PathBuf> {
    let named = std::env::var_os("XDG_CACHE_HOME").map(std::path::PathBuf::from);
    Some(named.or_else(|| Some(std::env::home_dir()?.join(".cache")))?.join("oledpi"))
}
