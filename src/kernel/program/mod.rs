//! Programs: the trait, its events and its context, and the built-in apps.

pub mod apps;
mod context;
mod interface;

pub use context::{Context, Host};
pub use interface::{Event, Program};
