//! Other people's bitmap fonts, made into font files.

mod bdf;
mod hex;
mod pack {
    include!(concat!(env!("OLEDPI_SOURCE"), "/build/pack.rs"));
}
mod source;

pub use source::{LARGEST_FILE, LARGEST_SOURCE, Source};
