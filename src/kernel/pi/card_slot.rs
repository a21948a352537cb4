//! The SD card, with the watchdog kept from biting while that takes its time.

use core::time::Duration;

use super::Pi;
use crate::{
    board::{
        hang,
        sd::{Card, SdError, Sector},
        watchdog,
    },
    kernel::{
        Error,
        deadline::Deadline,
        service::hardware::{CardSlot, Clock, Firmware},
    },
};

/// With the slowest write after it, this is still within the watchdog's time.
const FEED_EVERY: Duration = Duration::from_millis(500);
const MAY_BE_EMMC: Error =
    Error::Other("no card answers: a CM4's eMMC cannot be used, so give it oled.card=off");

impl Pi {
    fn with_card<T>(
        &mut self,
        action: impl FnOnce(&mut Card) -> Result<T, SdError>,
    ) -> Result<T, Error> {
        if self.next_feed.is_due(self.now()) {
            self.next_feed = Deadline::after(self.now(), FEED_EVERY);
            watchdog::feed_again();
        }
        hang::excused(|| action(&mut self.card)).map_err(|error| {
            match (error, self.identity().model) {
                (SdError::NoAnswer, "CM4") => MAY_BE_EMMC,
                _ => Error::Other(error.message()),
            }
        })
    }
}

impl CardSlot for Pi {
    fn open_card(&mut self) -> Result<u32, Error> {
        self.with_card(Card::open)
    }

    fn read_sector(&mut self, number: u32, sector: &mut Sector) -> Result<(), Error> {
        self.with_card(|card| card.read(number, sector))
    }

    fn write_sector(&mut self, number: u32, sector: &Sector) -> Result<(), Error> {
        self.with_card(|card| card.write(number, sector))
    }
}
