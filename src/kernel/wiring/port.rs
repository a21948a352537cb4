//! A real Pi's serial line.

use core::{
    cell::{RefCell, RefMut},
    fmt::{self, Write},
};

use crate::{
    arch::handover::Staging,
    board::{
        Console, leaving,
        uart::{self, Received},
    },
    kernel::machine::Port,
};

pub struct MiniUart {
    staging: Option<RefCell<Staging>>,
}

impl MiniUart {
    pub fn claim() -> Self {
        Self { staging: Staging::claim().map(RefCell::new) }
    }
}

impl Port for MiniUart {
    fn receive(&self) -> Option<Received> {
        uart::receive()
    }

    fn print(&self, text: &str) -> fmt::Result {
        Console.write_str(text)
    }

    fn can_reach(&self, baud: u32) -> bool {
        uart::can_reach(baud)
    }

    fn set_baud(&self, baud: u32) {
        uart::set_baud(baud);
    }

    fn staging(&self) -> Option<RefMut<'_, [u8]>> {
        self.staging.as_ref().map(|staging| RefMut::map(staging.borrow_mut(), Staging::bytes))
    }

    fn start_staged(&self, length: usize) {
        if let Some(staging) = &self.staging {
            leaving::for_another_kernel(&mut staging.borrow_mut(), length);
        }
    }
}
