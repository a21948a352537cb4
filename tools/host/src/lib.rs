//! The inside of the `oledpi` command, which the project's tests and benchmark use too.
//! It is not a stable interface; the command line is.

#![allow(missing_docs)]

pub mod card;
pub mod debug;
pub mod editor;
pub mod fonts;
pub mod input;
pub mod kernel;
pub mod line;
pub mod pictures;
pub mod session;
pub mod sim;
pub mod system;
pub mod web;
