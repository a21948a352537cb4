//! What a feature is, and all that it may use.

mod caller;
mod characters;
mod command;
mod feature;
pub mod hardware;
mod io;
mod message;
mod shared;
mod sources;
mod words;

pub use caller::{Caller, Callers, Press};
pub use characters::{Characters, Dots, DrawCharacters};
pub use command::{
    Command, CommandTable, Commands, InForce, TextCommand, Usage, find, nothing, split,
};
pub use feature::{Feature, Service};
pub use io::Io;
pub use message::{KeyChange, Message, Navigation};
pub use shared::Shared;
pub use sources::{Finding, Sources};
pub(super) use words::words;
pub use words::{AllWords, WordSet};
