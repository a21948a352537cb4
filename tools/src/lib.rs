//! The inside of the `oledpi` command, exposed for the project's tests and benchmark.
//! It is not a stable interface; the command line is.

#![allow(missing_docs)]

pub mod builtin;
pub mod capture;
pub mod card;
pub mod cli;
pub mod convert;
pub mod examples;
pub mod files;
pub mod kernel;
pub mod line;
pub mod netpbm;
pub mod origin;
pub mod recording;
pub mod serial;
pub mod session;
pub mod sim;
pub mod stop;
pub mod symbols;
pub mod system;
pub mod text;
pub mod web;
pub mod words;
