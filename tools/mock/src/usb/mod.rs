//! The Pi's USB controller in device mode, and a PC at the other end of its cable.

mod cable;
mod descriptors;
mod dwc2;
mod endpoint;
mod host;
mod pc;
mod port;
mod registers;
mod wire;

pub use cable::Usb;
pub use descriptors::{Endpoint, Interface, interfaces};
pub use dwc2::Dwc2;
pub use host::{Host, Outcome, Progress, Request};
pub use pc::Pc;
pub use port::Port;
pub use registers::{BASE, GINTMSK, SIZE};
pub use wire::Refusal;
