//! gdb's breakpoints and watchpoints, as values for the core's debug registers.

use gdbstub::target::ext::breakpoints::WatchKind;

use crate::session::Points;

const BREAKPOINTS: usize = 6;
/// Enabled, at EL1, for a whole instruction.
const DBGBCR: u32 = 0x1E3;
/// Enabled, at EL1.
const DBGWCR: u32 = 0b11;

#[derive(Clone, Copy, PartialEq)]
pub struct Watch {
    pub address: u64,
    pub length: u64,
    pub kind: WatchKind,
}

#[derive(Clone, Default)]
pub struct Wanted {
    pub breakpoints: Vec<u64>,
    pub watches: Vec<Watch>,
}

impl Wanted {
    /// `None` if the core has too few registers for them.
    pub fn points(&self) -> Option<Points> {
        let mut points = Points::default();
        let (for_code, for_data) = points.split_at_mut(BREAKPOINTS);
        let mut slots = for_code.iter_mut();
        for &address in &self.breakpoints {
            *slots.next()? = [address.try_into().ok()?, DBGBCR];
        }
        let mut slots = for_data.iter_mut();
        for &Watch { address, length, kind } in &self.watches {
            let (bytes, access) = (
                address..address.checked_add(length)?,
                match kind {
                    WatchKind::Read => 1,
                    WatchKind::Write => 2,
                    WatchKind::ReadWrite => 3,
                },
            );
            // Each covers some of eight aligned bytes.
            for start in (address & !7..bytes.end).step_by(8) {
                let mask: u32 =
                    (0..8).map(|byte| u32::from(bytes.contains(&(start + byte))) << byte).sum();
                *slots.next()? = [start.try_into().ok()?, DBGWCR | access << 3 | mask << 5];
            }
        }
        Some(points)
    }

    /// The core names the start of the access, which may lie before what is watched.
    pub fn watch_near(&self, address: u64) -> Option<Watch> {
        let distance = |watch: &Watch| {
            address.clamp(watch.address, watch.address + watch.length.max(1) - 1).abs_diff(address)
        };
        self.watches.iter().copied().min_by_key(distance)
    }
}
