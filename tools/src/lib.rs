//! The inside of the `oledpi` command, exposed for the project's tests and benchmark.
//! It is not a stable interface; the command line is.

#![allow(missing_docs)]

pub mod card;
pub mod cli;
pub mod fonts;
pub mod input;
pub mod kernel;
pub mod line;
pub mod pictures;
pub mod session;
pub mod sim;
pub mod system;
pub mod web;
