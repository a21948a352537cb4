//! The card's files: whole ones for the kernel, and in slices for a tool.

mod guard;
mod service;
mod transfer;

pub use service::Card;
pub use transfer::FileRequest;
