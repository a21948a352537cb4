//! The built-in apps: ordinary programs. A test builds this folder outside the library, so they can
//! use nothing that a user's program cannot.

mod all;
mod chart;
mod dashboard;
mod demo;
mod drawing;
mod ldr;
mod logo;
mod pad;
pub mod pad_grid;
mod pad_label;
mod status;
mod test_card;

pub use all::Apps;
pub use pad::label_fits;
