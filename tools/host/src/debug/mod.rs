//! Serves gdb for a kernel on a board, through its console alone.

mod points;
mod server;
mod target;

pub use server::Server;
