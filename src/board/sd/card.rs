//! The card's protocol, for SDSC, SDHC and SDXC alike.

use core::time::Duration;

use super::{controller::*, emmc2::Emmc2, sdhost::SdHost};
use crate::{
    arch::time::{self, Instant},
    board::{Soc, watchdog},
};

const GO_IDLE_STATE: Command = Command(0, Reply::None);
const ALL_SEND_CID: Command = Command(2, Reply::R2);
const SEND_RELATIVE_ADDR: Command = Command(3, Reply::R1);
const SELECT_CARD: Command = Command(7, Reply::R1b);
const SEND_IF_COND: Command = Command(8, Reply::R1);
const SEND_STATUS: Command = Command(13, Reply::R1);
const SET_BLOCKLEN: Command = Command(16, Reply::R1);
const READ_SINGLE_BLOCK: Command = Command(17, Reply::R1ThenRead);
const WRITE_BLOCK: Command = Command(24, Reply::R1ThenWrite);
const SD_SEND_OP_COND: Command = Command(41, Reply::R3);
const APP_CMD: Command = Command(55, Reply::R1);

/// 2.7 to 3.6 V, and a pattern for the card to repeat.
const INTERFACE_CONDITION: u32 = 0x1AA;
const OCR_VOLTAGES: u32 = 0x00FF_8000;
const OCR_HIGH_CAPACITY: u32 = 1 << 30;
const OCR_READY: u32 = 1 << 31;
/// Those of the status that concern the command itself. Bits 22 and 23 are about the one before.
const STATUS_ERRORS: u32 = 0xFD38_0000;
const STATUS_STATE: u32 = 0x1F00;
const READY_FOR_A_TRANSFER: u32 = 0x0900;

const RUNNING_HZ: u32 = 25_000_000;
/// A card needs 1 ms and 74 clocks before its first command.
const WAKING_TIME: Duration = Duration::from_millis(2);
/// And this long after GO_IDLE_STATE.
const IDLING_TIME: Duration = Duration::from_millis(2);
/// The specification allows one second, and Linux two.
const START_LIMIT: Duration = Duration::from_secs(2);
const READ_LIMIT: Duration = Duration::from_millis(400);
/// The specification allows 500 ms, but real cards take longer. Linux allows 3 s.
const WRITE_LIMIT: Duration = Duration::from_millis(3300);
const TRIES: u32 = 3;

#[derive(Clone, Copy)]
struct Selected {
    /// As the argument of a command.
    address: u32,
    /// SDSC's addresses count bytes, and the others' sectors.
    address_step: u32,
}

/// Whatever is in the slot.
#[derive(Default)]
pub struct Card {
    /// `None` until it has been started, and after any error.
    selected: Option<Selected>,
    /// That of the first card that was seen. No other is used.
    cid: Option<[u32; 4]>,
    starts: u32,
}

fn controller() -> &'static dyn Controller {
    match Soc::detect() {
        Soc::Bcm2837 => &SdHost,
        Soc::Bcm2711 => &Emmc2,
    }
}

/// For a command whose reply is the card's status.
fn ask(command: Command, argument: u32) -> Result<u32, SdError> {
    let [status, ..] = controller().send(command, argument)?;
    if status & STATUS_ERRORS == 0 { Ok(status) } else { Err(SdError::Refused) }
}

impl Card {
    /// Starts the card, unless it is still running. The slot has no switch, so only a command can tell.
    /// Returns how often it has been started: between two starts, it may have been in a PC.
    pub fn open(&mut self) -> Result<u32, SdError> {
        if self.selected.is_none_or(|card| card.answers().is_err()) {
            self.selected = None;
            self.using(|_| Ok(()))?;
            self.starts = self.starts.wrapping_add(1);
        }
        Ok(self.starts)
    }

    pub fn read(&mut self, number: u32, sector: &mut Sector) -> Result<(), SdError> {
        self.using(|card| {
            ask(READ_SINGLE_BLOCK, card.address_of(number)?)?;
            controller().read(sector, Instant::now() + READ_LIMIT)
        })
    }

    /// Returns when the card has stored it.
    pub fn write(&mut self, number: u32, sector: &Sector) -> Result<(), SdError> {
        self.using(|card| {
            let deadline = Instant::now() + WRITE_LIMIT;
            ask(WRITE_BLOCK, card.address_of(number)?)?;
            controller().write(sector, deadline)?;
            wait_for(deadline, SdError::TooSlow, || {
                time::delay(Duration::from_micros(100));
                Ok(ask(SEND_STATUS, card.address)? & STATUS_STATE == READY_FOR_A_TRANSFER)
            })
        })
    }

    /// After a failure, the card is started again for the next try.
    fn using(
        &mut self,
        mut action: impl FnMut(Selected) -> Result<(), SdError>,
    ) -> Result<(), SdError> {
        let mut tries = 1;
        loop {
            let card = self.selected.take().map_or_else(|| self.start(), Ok);
            match card.and_then(|card| action(card).map(|()| card)) {
                Err(error) if tries < TRIES && error.may_pass() => tries += 1,
                outcome => return outcome.map(|card| self.selected = Some(card)),
            }
        }
    }

    fn start(&mut self) -> Result<Selected, SdError> {
        let host = controller();
        // A start and the slowest write are together longer than the watchdog waits.
        watchdog::feed_again();
        host.reset()?;
        host.set_clock(IDENTIFYING_HZ)?;
        time::delay(WAKING_TIME);
        host.send(GO_IDLE_STATE, 0)?;
        time::delay(IDLING_TIME);
        let is_high_capacity = power_up(host)? & OCR_HIGH_CAPACITY != 0;
        watchdog::feed_again();

        let cid = host.send(ALL_SEND_CID, 0)?;
        if *self.cid.get_or_insert(cid) != cid {
            return Err(SdError::Swapped);
        }
        let address = host.send(SEND_RELATIVE_ADDR, 0)?[0] & 0xFFFF_0000;
        ask(SELECT_CARD, address)?;
        host.set_clock(RUNNING_HZ)?;
        if !is_high_capacity {
            ask(SET_BLOCKLEN, SECTOR_BYTES as u32)?;
        }
        Ok(Selected {
            address,
            address_step: if is_high_capacity { 1 } else { SECTOR_BYTES as u32 },
        })
    }
}

/// Returns the card's OCR once it is ready.
fn power_up(host: &dyn Controller) -> Result<u32, SdError> {
    let offer = match host.send(SEND_IF_COND, INTERFACE_CONDITION) {
        Ok([echo, ..]) if echo & 0xFFF == INTERFACE_CONDITION => OCR_VOLTAGES | OCR_HIGH_CAPACITY,
        Ok(_) => return Err(SdError::NeverReady),
        // A card from before version 2 does not know the command.
        Err(SdError::NoAnswer) => OCR_VOLTAGES,
        Err(error) => return Err(error),
    };
    let mut ocr = 0;
    wait_for(Instant::now() + START_LIMIT, SdError::NeverReady, || {
        time::delay(Duration::from_millis(5));
        host.send(APP_CMD, 0)?;
        [ocr, ..] = host.send(SD_SEND_OP_COND, offer)?;
        Ok(ocr & OCR_READY != 0)
    })?;
    Ok(ocr)
}

impl Selected {
    /// It asks slowly, since a card that has just been put in takes nothing faster.
    fn answers(self) -> Result<(), SdError> {
        controller().set_clock(IDENTIFYING_HZ)?;
        ask(SEND_STATUS, self.address)?;
        controller().set_clock(RUNNING_HZ)
    }

    fn address_of(self, sector: u32) -> Result<u32, SdError> {
        sector.checked_mul(self.address_step).ok_or(SdError::Refused)
    }
}
