//! `settings.txt`, as people type it and editors save it. docs/settings.md has the format.

mod editing;
pub mod encoding;
pub mod lines;
mod reading;
pub mod value;

pub use editing::Draft;
pub use lines::LONGEST_LINE;
pub use reading::{
    LARGEST_FILE, LayerName, Layers, NAME, Setting, SettingsFile, TOO_LARGE, find_layer,
};

/// Room for any one line of the file, and so for any binding.
pub type Line = heapless::String<LONGEST_LINE>;
