//! The card, from the SD specification.

use std::{collections::BTreeMap, time::Duration};

use crate::{Rule, Violation};

const ADDRESS: u32 = 0xB368 << 16;
const STARTING_TIME: Duration = Duration::from_millis(30);
const IDLING_TIME: Duration = Duration::from_millis(2);
const PROGRAMMING_TIME: Duration = Duration::from_micros(800);
const SLOW_PROGRAMMING_TIME: Duration = Duration::from_secs(3);

// Of the status.
const ADDRESS_ERROR: u32 = 1 << 30;
const ILLEGAL_COMMAND: u32 = 1 << 22;
const CC_ERROR: u32 = 1 << 20;
const READY_FOR_DATA: u32 = 1 << 8;

/// Which kind of card it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Generation {
    /// SDSC of version 1, which does not know CMD8.
    First,
    /// SDSC of version 2. Its addresses count bytes too.
    Standard,
    /// SDHC or SDXC, whose addresses count sectors.
    #[default]
    HighCapacity,
}

/// What can be wrong with a card.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CardFault {
    /// It stops answering, and never finishes starting.
    Dead,
    /// One write in 16 takes three seconds.
    Slow,
    /// It refuses every write.
    Failing,
    /// It accepts every write, and keeps none.
    Forgetful,
    /// Its data arrives with a wrong CRC.
    Noisy,
}

/// By the numbers in the status.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
enum State {
    #[default]
    Idle = 0,
    Ready = 1,
    Identifying = 2,
    StandingBy = 3,
    Transferring = 4,
    Receiving = 6,
    Programming = 7,
}

/// What a card makes of a command.
#[derive(Default)]
pub(super) struct Answer {
    pub reply: Option<[u32; 4]>,
    pub sector: Option<[u8; 512]>,
    /// A healthy card would have given another.
    pub is_spoiled: bool,
}

/// A card.
#[derive(Default)]
pub struct Card {
    /// Those that are missing hold zeros.
    pub sectors: BTreeMap<u32, [u8; 512]>,
    /// Its kind.
    pub generation: Generation,
    /// What tells it from other cards.
    pub serial_number: u32,
    /// What is wrong with it.
    pub fault: Option<CardFault>,
    /// How many sectors it has been given.
    pub writes: u64,
    /// How much longer than most it takes to start.
    pub late_by: Duration,
    /// So many of the next commands to read or write are lost on their way.
    pub lost_transfers: u32,
    pub(super) violations: Vec<Violation>,
    pub(super) busy_until: Duration,
    state: State,
    has_had_cmd8: bool,
    awaits_an_acmd: bool,
    idle_at: Duration,
    ready_at: Option<Duration>,
    errors: u32,
    next_write: u32,
    slow_writes: u64,
}

impl Card {
    pub(super) fn lose_power(&mut self) {
        self.state = State::Idle;
        self.has_had_cmd8 = false;
        self.ready_at = None;
        self.errors = 0;
    }

    /// Beside an emulator, whose own card has the data, neither addresses nor starting are its business.
    pub(super) fn command(
        &mut self,
        index: u32,
        argument: u32,
        hz: u32,
        now: Duration,
        is_beside: bool,
    ) -> Answer {
        if self.state == State::Programming && now >= self.busy_until {
            self.state = State::Transferring;
        }
        let limit = if (self.state as u8) < State::StandingBy as u8 { 400_000 } else { 25_000_000 };
        if hz > limit && index != 0 {
            let detail = format!("CMD{index} at {hz} Hz, where the card takes {limit} Hz");
            self.violations.push(Violation::new(Rule::SdTiming, detail));
        }
        if now < self.idle_at && !is_beside {
            let detail = format!("CMD{index} within 2 ms of CMD0");
            self.violations.push(Violation::new(Rule::SdTiming, detail));
        }
        let is_dead = self.fault == Some(CardFault::Dead);
        let is_addressed = is_beside || argument == ADDRESS;
        let is_acmd = std::mem::take(&mut self.awaits_an_acmd);
        let mut answer =
            Answer { is_spoiled: is_dead || self.state == State::Programming, ..Answer::default() };
        let reply = match (index, self.state) {
            (0, _) => {
                self.lose_power();
                self.idle_at = now + IDLING_TIME;
                None
            }
            (17 | 24, _) if self.lost_transfers > 0 => {
                self.lost_transfers -= 1;
                None
            }
            (_, state) if is_dead && state != State::Idle => None,
            (8, State::Idle) if self.generation == Generation::First => {
                self.errors |= ILLEGAL_COMMAND;
                None
            }
            (8, State::Idle) => {
                self.has_had_cmd8 = true;
                Some(argument)
            }
            (55, _) => {
                self.awaits_an_acmd = true;
                Some(self.status() | 1 << 5)
            }
            (41, State::Idle) if is_acmd => Some(self.start(argument, now, is_beside)),
            (2, State::Ready) => {
                self.state = State::Identifying;
                return Answer { reply: Some([1, self.serial_number, 2, 3]), ..answer };
            }
            (3, State::Identifying) => {
                self.state = State::StandingBy;
                Some(ADDRESS | 0x0500)
            }
            (7, State::StandingBy) if is_addressed => {
                let status = self.status();
                self.state = State::Transferring;
                Some(status)
            }
            // A card that has just been put in does not know that it is meant.
            (13, State::Idle) => {
                answer.is_spoiled = true;
                None
            }
            (13, _) if is_addressed => Some(self.status()),
            (16, State::Transferring) if argument == 512 => Some(self.status()),
            (17 | 24, State::Transferring) => {
                Some(self.begin_transfer(index, argument, &mut answer))
            }
            (_, state) => {
                let detail = format!("CMD{index} with {argument:#x}, while the card is {state:?}");
                self.violations.push(Violation::new(Rule::SdCommand, detail));
                None
            }
        };
        Answer { reply: reply.map(|word| [word, 0, 0, 0]), ..answer }
    }

    fn status(&mut self) -> u32 {
        let ready = if self.state == State::Programming { 0 } else { READY_FOR_DATA };
        (self.state as u32) << 9 | ready | std::mem::take(&mut self.errors)
    }

    /// Returns the OCR.
    fn start(&mut self, offer: u32, now: Duration, is_beside: bool) -> u32 {
        let is_large = self.generation == Generation::HighCapacity;
        let ready_at = *self.ready_at.get_or_insert(now + STARTING_TIME + self.late_by);
        let is_understood = !is_large || self.has_had_cmd8 && offer >> 30 & 1 == 1;
        if is_understood && (is_beside || now >= ready_at) && self.fault != Some(CardFault::Dead) {
            self.state = State::Ready;
            return 1 << 31 | u32::from(is_large) << 30 | 0xFF_8000;
        }
        0xFF_8000
    }

    fn begin_transfer(&mut self, index: u32, address: u32, answer: &mut Answer) -> u32 {
        let step = if self.generation == Generation::HighCapacity { 1 } else { 512 };
        let status = self.status();
        if !address.is_multiple_of(step) {
            return status | ADDRESS_ERROR;
        }
        if index == 17 {
            answer.sector = Some(self.sectors.get(&(address / step)).copied().unwrap_or([0; 512]));
        } else if self.fault == Some(CardFault::Failing) {
            answer.is_spoiled = true;
            return status | CC_ERROR;
        } else {
            self.state = State::Receiving;
            self.next_write = address / step;
        }
        status
    }

    pub(super) fn receive(&mut self, sector: [u8; 512], now: Duration) {
        if self.state != State::Receiving {
            return self
                .violations
                .push(Violation::new(Rule::SdCommand, "data that no CMD24 announced"));
        }
        if self.fault != Some(CardFault::Forgetful) {
            self.sectors.insert(self.next_write, sector);
        }
        let is_slow = self.fault == Some(CardFault::Slow);
        let time = if is_slow && self.slow_writes.is_multiple_of(16) {
            SLOW_PROGRAMMING_TIME
        } else {
            PROGRAMMING_TIME
        };
        self.writes += 1;
        self.slow_writes += u64::from(is_slow);
        self.state = State::Programming;
        self.busy_until = now + time;
    }

    /// An emulator's card is never busy, and the kernel has believed that one.
    pub(super) fn skip_a_short_wait(&mut self, now: Duration) {
        if self.busy_until <= now + PROGRAMMING_TIME {
            self.busy_until = now;
        }
    }
}
