//! The runtime that a [`Program`] runs on, and the standard kernel, which is one user of it.
//!
//! Name your `main` with [`entry!`](crate::entry). In it, take what your program needs from the
//! [`Board`](crate::board::Board), and hand both to [`run_with`]. A kernel that wants the whole
//! machine to itself gets just the panel from [`open_display`].

// Each folder uses only those below it. docs/inside/architecture.md has a tour.
#[cfg(not(bare_metal))]
mod harness;

mod pi;

mod runtime;
mod stand_by;

mod program;

mod features;

mod service;

mod console;
mod fat;
pub mod settings;

mod deadline;
mod entry;
mod error;
mod failure;
mod key;
#[cfg(not(bare_metal))]
mod launch;
#[cfg(feature = "log")]
mod logging;
mod notice;
mod spelling;
mod standard;
mod text;

#[doc(hidden)]
pub use console::LineEditor;
pub use entry::enter;
pub use error::Error;
pub use failure::{Failure, Outcome, unwrap};
#[cfg(all(feature = "editor", not(bare_metal)))]
pub use harness::Editor;
#[cfg(not(bare_metal))]
pub use harness::{Harness, Transcript};
pub use key::Key;
#[cfg(not(bare_metal))]
pub use launch::launch;
pub use pi::{Oled, PanelBus, open_display};
pub use program::{Context, Event, Program};
pub use runtime::{check_settings, check_settings_file};
pub use service::{Finding, Usage};
pub use standard::{run, run_with};
