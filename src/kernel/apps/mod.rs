//! The built-in apps: ordinary programs.

mod all;
mod chart;
mod dashboard;
mod demo;
mod ldr;
mod logo;
mod status;

pub use all::Apps;
