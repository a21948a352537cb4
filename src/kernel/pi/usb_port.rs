//! The USB serial port, as a console's line. While USB is off, it is a line with nobody on it.

use crate::{
    board::{line::Received, usb::with_serial_port},
    kernel::{service::hardware::Port, text::Print},
};

pub struct UsbPort;

impl Print for UsbPort {
    fn print(&mut self, text: &str) {
        with_serial_port(|port| port.send(text));
    }
}

impl Port for UsbPort {
    fn receive(&mut self) -> Option<Received> {
        with_serial_port(|port| port.receive())?
    }

    fn has_room(&self) -> bool {
        with_serial_port(|port| port.has_room()).unwrap_or(true)
    }

    fn has_listener(&self) -> bool {
        with_serial_port(|port| port.has_listener()).unwrap_or(false)
    }
}
