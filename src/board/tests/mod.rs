//! The real drivers against clocked models of their controllers. QEMU's take no time and have no
//! FIFOs, so only here can a driver be too early or too late.

mod i2c;
pub mod model;
mod spi;
mod start;
mod uart;

use core::cell::{RefCell, RefMut};
use std::{
    rc::Rc,
    sync::{Mutex, MutexGuard, PoisonError},
};

use super::{Board, Soc, clock};
use crate::arch::{cpu, trap};
use model::Chip;

pub const SOCS: [Soc; 2] = [Soc::Bcm2837, Soc::Bcm2711];

/// A started board on a model.
pub struct Pi {
    pub board: Board,
    pub chip: Rc<RefCell<Chip>>,
    /// Until it is dropped, no other test has a board.
    pub turn: MutexGuard<'static, ()>,
}

impl Pi {
    fn start(soc: Soc) -> Self {
        Self::start_with(soc, |_| {})
    }

    pub fn start_with(soc: Soc, prepare: impl FnOnce(&mut Chip)) -> Self {
        // The drivers keep statics, as there is only one Pi.
        static TURN: Mutex<()> = Mutex::new(());
        let turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
        let chip = Rc::new(RefCell::new(Chip::new(soc == Soc::Bcm2711)));
        prepare(&mut chip.borrow_mut());
        cpu::install(chip.clone(), trap::interrupt);
        clock::note_core_hz(0);
        // SAFETY: the last test that had the board is over.
        unsafe { super::uart::restart() };
        super::usb::forget();
        Self { board: Board::start(), chip, turn }
    }

    fn chip(&self) -> RefMut<'_, Chip> {
        self.chip.borrow_mut()
    }
}

fn counting(length: usize) -> std::vec::Vec<u8> {
    (0..length).map(|index| (index % 251) as u8).collect()
}
