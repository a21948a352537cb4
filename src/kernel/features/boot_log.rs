//! Writes the banner, the warnings and the check to the card, for somebody with a dark panel and no console.

use core::time::Duration;

use crate::kernel::{
    console::encoding::crc32,
    deadline::Deadline,
    service::*,
    settings::{Arbiter, values::switch},
};

const NAME: &str = "oledpi.log";
/// It is written at once, in case the power goes. But by this time a PC has found the board.
const AGAIN_AT: Deadline = Deadline(Duration::from_secs(10));

words! {
    log: bool = false, switch, "on or off";
}

#[derive(Default)]
pub struct BootLog {
    next: Deadline,
    /// The check of what has been written.
    written: Option<u32>,
    is_describing: bool,
}

impl BootLog {
    fn write(&mut self, io: &mut Io<'_>) {
        let text = core::mem::take(&mut io.shared.description);
        let check = Some(crc32(text.as_bytes()));
        if core::mem::replace(&mut self.written, check) != check {
            io.tell(Message::CardChanged);
            let outcome = io.mount().and_then(|mut card| card.replace(NAME, text.as_bytes()));
            outcome.unwrap_or_else(|error| io.warn(format_args!("oled.log: {error}")));
        }
    }
}

impl Feature for BootLog {
    type Words = Words;
    type Config = bool;

    fn resolve(words: &Words, _: &dyn AllWords, _: &mut Arbiter<'_>) -> bool {
        words.log()
    }

    fn configure(&mut self, is_on: bool, _: &mut Io<'_>) {
        self.next = Deadline::at_once_if(is_on);
    }
}

impl Service for BootLog {
    fn poll(&mut self, io: &mut Io<'_>) {
        if core::mem::take(&mut self.is_describing) {
            self.next = if AGAIN_AT.is_due(io.now()) { Deadline::NEVER } else { AGAIN_AT };
            self.write(io);
        } else if self.next.is_due(io.now()) {
            self.is_describing = true;
            io.tell(Message::DescribeTheBoard);
        }
    }

    fn deadline(&self) -> Deadline {
        self.next
    }
}
