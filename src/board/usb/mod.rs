//! The board as a USB device: one or two serial ports, a keyboard, and media keys with a mouse.
//!
//! `start`, `fifo`, `endpoints` and `controller` drive the DWC2, at full speed and without DMA, and
//! `bus` fits that to `usb-device`. `serial` and `hid` are the classes, `keyboard` joins two of the latter, and `gadget` is the whole.
//! `shared` runs it in the interrupt, so the PC is answered whatever the kernel is busy with.

mod bus;
mod controller;
mod endpoints;
mod fifo;
mod gadget;
mod hid;
mod keyboard;
mod registers;
mod serial;
mod shared;
mod start;
mod status;

pub use shared::{
    after_a_crash, keyboard_status, leave, lift_keys, progress, release_keys, send_keys, start,
    status, stop, wake_the_pc, with_second_port, with_serial_port,
};
#[cfg(test)]
pub use shared::{crash, forget};
pub use status::{KeyReport, KeyboardStatus, UsbId, UsbLayout, UsbStage, UsbStatus};
