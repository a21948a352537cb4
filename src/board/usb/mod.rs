//! The board as a USB device: a serial port, a keyboard and media keys.
//!
//! `start`, `fifo`, `endpoints` and `controller` drive the DWC2, at full speed and without DMA, and
//! `bus` fits that to `usb-device`. `serial` and `hid` are the classes, and `gadget` is the whole.
//! `shared` runs it in the interrupt, so the PC is answered whatever the kernel is busy with.

mod bus;
mod controller;
mod endpoints;
mod fifo;
mod gadget;
mod hid;
mod registers;
mod serial;
mod shared;
mod start;
mod status;

#[cfg(test)]
pub use shared::forget;
pub use shared::{after_a_crash, leave, progress, start, status, stop, with_serial_port};
pub use status::{UsbId, UsbStage, UsbStatus};
