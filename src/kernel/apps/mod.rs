//! The built-in apps: ordinary programs.

mod all;
mod chart;
mod dashboard;
mod demo;
mod ldr;
mod logo;
mod status;
mod test_card;

pub use all::Apps;
