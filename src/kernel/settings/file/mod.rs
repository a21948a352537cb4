//! `settings.txt`, as people type it and editors save it. docs/card.md has the format.

mod editing;
mod encoding;
mod lines;
mod reading;

pub use editing::Draft;
pub use lines::LONGEST_LINE;
pub use reading::{LARGEST_FILE, LayerName, Layers, NAME, SettingsFile, TOO_LARGE, find_layer};
