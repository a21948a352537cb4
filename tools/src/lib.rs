//! The `oledpi` command line, with the standard kernel inside it. All else is in `oledpi-host`, which
//! is built beside that kernel and not after it.
//!
//! This library is only for the project's tests. The command line is the stable interface.

#![allow(missing_docs)]

pub mod cli;
mod standard_kernel;

pub use standard_kernel::load_kernel;
