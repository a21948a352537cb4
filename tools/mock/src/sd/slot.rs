//! The wires between a controller and the card, and the time that bits take on them.

use std::{collections::VecDeque, time::Duration};

use super::{Card, CardFault};
use crate::{Rule, Violation};

pub(super) const SECTOR_WORDS: usize = 128;
const COMMAND_CLOCKS: u32 = 120;
const ACCESS_TIME: Duration = Duration::from_micros(150);

/// The slot.
#[derive(Default)]
pub struct Slot {
    /// The time, which a slow card needs.
    pub now: Duration,
    /// An emulator has a controller and a card of its own, which take no time. Reads are then answered only
    /// where a fault makes a difference.
    pub is_beside_an_emulator: bool,
    card: Option<Card>,
    pub(super) hz: u32,
    pub(super) reply: Option<[u32; 4]>,
    pub(super) is_spoiled: bool,
    command_ends: Duration,
    /// From the card, each with the time at which it has arrived.
    incoming: VecDeque<(Duration, u32)>,
    /// For the card, each with the time at which it has left.
    outgoing: Vec<(Duration, u32)>,
    violations: Vec<Violation>,
}

impl Slot {
    /// Puts a card in, or with `None` pulls it. Returns the one that was there.
    pub fn swap(&mut self, card: Option<Card>) -> Option<Card> {
        let mut pulled = std::mem::replace(&mut self.card, card);
        pulled.iter_mut().for_each(Card::lose_power);
        pulled
    }

    /// The card that is in it.
    pub fn card(&self) -> Option<&Card> {
        self.card.as_ref()
    }

    /// The same, to change it.
    pub fn card_mut(&mut self) -> Option<&mut Card> {
        self.card.as_mut()
    }

    pub(super) fn require(&mut self, holds: bool, rule: Rule, detail: &str) {
        self.violations.extend((!holds).then(|| Violation::new(rule, detail)));
    }

    pub(super) fn take_violations(&mut self) -> Vec<Violation> {
        let of_the_card = self.card.iter_mut().flat_map(|card| card.violations.drain(..));
        self.violations.drain(..).chain(of_the_card).collect()
    }

    pub(super) fn has_passed(&self, moment: Duration) -> bool {
        self.is_beside_an_emulator || self.now >= moment
    }

    fn clocks(&self, count: u32) -> Duration {
        Duration::from_secs(count.into()) / self.hz.max(1)
    }

    pub(super) fn send(&mut self, index: u32, argument: u32) {
        self.require(
            self.command_is_over(),
            Rule::SdCommand,
            "a command before the last has ended",
        );
        self.command_ends = self.now + self.clocks(COMMAND_CLOCKS);
        let (hz, now, is_beside) = (self.hz, self.now, self.is_beside_an_emulator);
        let answer =
            self.card.as_mut().map(|card| card.command(index, argument, hz, now, is_beside));
        self.is_spoiled = answer.as_ref().is_none_or(|answer| answer.is_spoiled);
        let answer = answer.unwrap_or_default();
        self.reply = answer.reply;
        self.drop_data();
        for (count, word) in (1..).zip(answer.sector.iter().flat_map(|sector| sector.as_chunks().0))
        {
            let arrival = self.command_ends + ACCESS_TIME + self.clocks(32 * count);
            self.incoming.push_back((arrival, u32::from_le_bytes(*word)));
        }
    }

    pub(super) fn drop_data(&mut self) {
        self.incoming.clear();
        self.outgoing.clear();
    }

    pub(super) fn command_is_over(&self) -> bool {
        self.has_passed(self.command_ends)
    }

    pub(super) fn words_arrived(&self) -> usize {
        self.incoming.iter().take_while(|(arrival, _)| self.has_passed(*arrival)).count()
    }

    pub(super) fn is_reading(&self) -> bool {
        !self.incoming.is_empty()
    }

    pub(super) fn take_word(&mut self) -> u32 {
        let has_one = self.is_beside_an_emulator || self.words_arrived() > 0;
        self.require(has_one, Rule::SdFifo, "a word was read before it had arrived");
        self.incoming.pop_front().map_or(0, |(_, word)| word)
    }

    pub(super) fn words_unsent(&self) -> usize {
        self.outgoing.iter().filter(|(departure, _)| !self.has_passed(*departure)).count()
    }

    pub(super) fn give_word(&mut self, word: u32) {
        let free_at =
            self.outgoing.last().map_or(self.now, |(departure, _)| self.now.max(*departure));
        let departure = free_at + self.clocks(32);
        self.outgoing.push((departure, word));
        if let (SECTOR_WORDS, Some(card)) = (self.outgoing.len(), &mut self.card) {
            let sector = std::array::from_fn(|at| self.outgoing[at / 4].1.to_le_bytes()[at % 4]);
            card.receive(sector, if self.is_beside_an_emulator { self.now } else { departure });
            if self.is_beside_an_emulator {
                card.skip_a_short_wait(self.now);
            }
        }
    }

    pub(super) fn has_sent_a_sector(&self) -> bool {
        self.outgoing.len() == SECTOR_WORDS && self.words_unsent() == 0
    }

    pub(super) fn card_is_busy(&self) -> bool {
        self.card.as_ref().is_some_and(|card| !self.has_passed(card.busy_until))
    }

    pub(super) fn is_noisy(&self) -> bool {
        self.card.as_ref().is_some_and(|card| card.fault == Some(CardFault::Noisy))
    }
}
