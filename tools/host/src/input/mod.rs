//! What people type and save: text in any encoding, values, and captures.

pub mod capture;
pub mod text;
pub mod words;
