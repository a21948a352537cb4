//! Gives each pin and each I2C address to one user.
//!
//! The console and the program come first, then I2C if anybody needs it, and then the features in the
//! order of their list, so that a mistake costs the least important thing.

use super::problem::{Cause, Problem, Report};
use crate::{
    board::{
        ChipSelect, PinInUse,
        owners::{Owner, Owners, PROGRAM, Taken},
    },
    kernel::Error,
};

pub struct Arbiter<'a> {
    pub owners: Owners,
    /// Whether a feature has asked for one.
    pub has_second_usb_port: bool,
    addresses: heapless::Vec<(u8, Owner), 8>,
    report: &'a mut Report<'a>,
}

/// A pin that a feature has without being asked to, unless somebody else wants it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum DefaultPin<T> {
    Has(T),
    /// It is [settled](Arbiter::settle) once every word has had its pins.
    Wants(T),
    /// With the pin, if it is the program that has that.
    Lacks(Option<PinInUse>),
}

impl<T> Default for DefaultPin<T> {
    fn default() -> Self {
        Self::Lacks(None)
    }
}

impl<T> DefaultPin<T> {
    pub fn get(self) -> Option<T> {
        if let Self::Has(line) = self { Some(line) } else { None }
    }

    pub fn or(self, absence: Error) -> Result<T, Error> {
        if let Self::Lacks(Some(pin)) = self { Err(pin.into()) } else { self.get().ok_or(absence) }
    }
}

impl<'a> Arbiter<'a> {
    pub fn new(owners: Owners, report: &'a mut Report<'_>) -> Self {
        Self { owners, has_second_usb_port: false, addresses: heapless::Vec::new(), report }
    }

    /// Names a word that cannot be followed.
    pub fn refuse(&mut self, word: &str, cause: Cause) {
        (self.report)(Problem::of_setting(word, cause));
    }

    /// All of the pins, or none and a report.
    pub fn take(
        &mut self,
        word: &str,
        owner: Owner,
        lines: impl IntoIterator<Item = impl Into<ChipSelect>>,
    ) -> bool {
        let before = self.owners;
        lines.into_iter().map(Into::into).all(|line| {
            let outcome = self.owners.take(line, owner).inspect_err(|&taken| {
                self.owners = before;
                self.refuse(word, Cause::Taken(line, taken));
            });
            outcome.is_ok()
        })
    }

    /// What the word asks for if that is free, and else the default if that is.
    pub fn choose<T: Copy + Into<ChipSelect>>(
        &mut self,
        word: &str,
        owner: Owner,
        asked: Option<Option<T>>,
        default: Option<T>,
    ) -> Option<T> {
        let first = Some(asked.unwrap_or(default)?).filter(|&line| self.take(word, owner, [line]));
        first.or_else(|| default.filter(|&line| self.owners.take(line.into(), owner).is_ok()))
    }

    /// The same, but a default that nobody asked for gives way without a word to the program, and to
    /// the features that follow.
    pub fn choose_or_wait<T: Copy + Into<ChipSelect>>(
        &mut self,
        word: &str,
        owner: Owner,
        asked: Option<Option<T>>,
        default: Option<T>,
    ) -> DefaultPin<T> {
        let mut trial = self.owners;
        match default.filter(|_| asked.is_none()).map(|line| (line, trial.take(line.into(), owner)))
        {
            Some((line, Ok(()) | Err(Taken(_, PROGRAM)))) => DefaultPin::Wants(line),
            _ => self
                .choose(word, owner, asked, default)
                .map_or(DefaultPin::default(), DefaultPin::Has),
        }
    }

    pub fn settle<T: Copy + Into<ChipSelect>>(&mut self, owner: Owner, pin: &mut DefaultPin<T>) {
        if let DefaultPin::Wants(line) = *pin {
            *pin = match self.owners.take(line.into(), owner) {
                Ok(()) => DefaultPin::Has(line),
                Err(Taken(pin, holder)) => {
                    DefaultPin::Lacks((holder == PROGRAM).then_some(PinInUse(pin)))
                }
            };
        }
    }

    /// On I2C. If somebody has it, that is reported.
    pub fn take_address(&mut self, word: &str, owner: Owner, address: u8) -> bool {
        let holder = self.addresses.iter().find(|&&(taken, _)| taken == address).copied();
        match holder {
            Some((_, holder)) => self.refuse(word, Cause::AddressTaken(holder)),
            None => self.addresses.extend([(address, owner)]),
        }
        holder.is_none()
    }
}
