//! Pictures: from files and streams, and into files.

pub mod convert;
pub mod files;
pub mod netpbm;
pub mod recording;
