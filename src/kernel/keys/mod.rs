//! Keys: their names, their wiring, debouncing, and the commands bound to them.

mod bindings;
mod debounce;
mod key;
mod layout;

pub use bindings::Bindings;
pub use debounce::{Debouncer, SCAN_PERIOD};
pub use key::Key;
pub use layout::{Matrix, Switches};
