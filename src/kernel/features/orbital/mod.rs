//! Poses as Matrix Orbital's LK204-25, a serial display of 20x4 characters that many PC programs can drive.

mod drawing;
mod module;
mod parser;
mod service;

pub use service::{Orbital, OrbitalPort};
