//! Makes one console of the board's two.
//!
//! The mini-UART has the boot, and whatever is said while the PC is away. From its first word on,
//! the USB port takes over, and the mini-UART is ignored, since it only repeats the unasked lines.
//! But a reply is always taken from where its command went.

use oledpi_mock::{pi::Bench, usb::Usb};

/// Output that nobody has read is dropped beyond this.
const MOST_UNREAD_BYTES: usize = 1 << 20;

#[derive(Default)]
pub struct Console {
    pub output: Vec<u8>,
    pub talks_over_usb: bool,
    /// If the mini-UART is a Matrix Orbital port, what it has said.
    pub of_the_lent_uart: Option<Vec<u8>>,
    /// The PC has waited in vain for the board, so nobody waits again until it has come.
    pub has_given_up: bool,
    /// Even if the PC has come back since, as when that command woke it.
    pub last_wrote_to_the_uart: bool,
    /// The enumeration in which the USB port last spoke.
    spoke_in: Option<u32>,
}

impl Console {
    pub fn gather(&mut self, bench: &mut Bench) {
        let mut from_the_uart = std::mem::take(&mut bench.console);
        if let Some(said) = &mut self.of_the_lent_uart {
            said.append(&mut from_the_uart);
            said.truncate(MOST_UNREAD_BYTES);
        }
        let pc = bench.device_mut::<Usb>().filter(|_| self.talks_over_usb).map(|usb| &mut usb.pc);
        let usb_has_taken_over =
            pc.as_ref().is_some_and(|pc| pc.is_ready() && self.spoke_in == Some(pc.enumerations));
        if self.last_wrote_to_the_uart || !usb_has_taken_over {
            self.output.extend(from_the_uart);
        }
        if let Some(pc) = pc.filter(|pc| !pc.port.from_board.is_empty()) {
            let from_usb = std::mem::take(&mut pc.port.from_board);
            if !self.last_wrote_to_the_uart {
                self.output.extend(from_usb);
            }
            self.spoke_in = Some(pc.enumerations);
            self.has_given_up = false;
        }
        self.output.drain(..self.output.len().saturating_sub(MOST_UNREAD_BYTES));
    }
}
