//! The runtime that a [`Program`] runs on, and the standard kernel, which is one user of it.
//!
//! Name your `main` with [`entry!`](crate::entry). In it, take what your program needs from the
//! [`Board`](crate::board::Board), and hand both to [`run_with`]. A kernel that wants the whole
//! machine to itself gets just the panel from [`open_display`].

mod apps;
mod console;
mod crash;
mod entry;
mod error;
mod failure;
mod fan;
#[cfg(not(bare_metal))]
mod harness;
mod keypad;
mod keys;
#[cfg(not(bare_metal))]
mod launch;
mod machine;
mod notice;
mod program;
mod runtime;
mod screen;
pub mod settings;
mod stage;
mod standard;
mod state;
mod timer;
mod wiring;

pub use entry::enter;
pub use error::Error;
pub use failure::{Failure, Outcome};
#[cfg(not(bare_metal))]
pub use harness::Harness;
pub use keys::Key;
#[cfg(not(bare_metal))]
pub use launch::launch;
pub use program::{Context, Event, Program, Usage};
pub use standard::{run, run_with};
pub use wiring::{Oled, PanelBus, open_display};
