//! The mini-UART, as a console's line.

use crate::{
    board::{
        line::{LONGEST_BACKLOG, Received},
        uart,
    },
    kernel::{service::hardware::Port, text::Print},
};

pub struct MiniUart;

impl Print for MiniUart {
    fn print(&mut self, text: &str) {
        // A dead console is no reason to stop showing pictures, and there is nobody to tell.
        let _ = uart::send(text);
    }
}

impl Port for MiniUart {
    fn receive(&mut self) -> Option<Received> {
        uart::receive()
    }

    fn has_room(&self) -> bool {
        uart::unsent() <= LONGEST_BACKLOG
    }

    fn can_reach(&self, baud: u32) -> bool {
        uart::can_reach(baud)
    }

    fn set_baud(&mut self, baud: u32) {
        uart::set_baud(baud);
    }
}
