//! Programs: the trait, its events and its context, and the built-in apps.

pub mod apps;
mod context;
mod interface;
pub mod names;
mod state;

pub use context::Context;
pub use interface::{Event, Program};
pub use state::State;
