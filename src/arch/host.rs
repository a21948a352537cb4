//! What stands in for the core on a PC, so that the real drivers can be tested against clocked
//! models of their controllers. It is never part of an image.

use core::cell::{Cell, RefCell};
use std::{boxed::Box, thread_local, vec::Vec};

/// A model of the chip, seen as the core sees the real one. Time is in nanoseconds.
pub trait Hardware {
    fn part_number(&self) -> u64;
    fn read(&mut self, address: usize) -> u32;
    fn write(&mut self, address: usize, value: u32);
    fn now(&mut self) -> u64;
    fn interrupt_pending(&self) -> bool;
    fn wait_for_interrupt(&mut self, until: u64);
    fn set_alarm(&mut self, at: Option<u64>);
    fn alarm_is_due(&self) -> bool;
    fn set_in_handler(&mut self, in_handler: bool);
    /// The only moment at which the firmware's view of `words` meets the core's.
    fn sync(&mut self, words: &mut [u32]);
}

thread_local! {
    static HARDWARE: RefCell<Option<Box<dyn Hardware>>> = const { RefCell::new(None) };
    static VECTOR: Cell<Option<extern "C" fn()>> = const { Cell::new(None) };
    static ENABLED: Cell<bool> = const { Cell::new(false) };
    /// Each register block's bus address, and the memory that stands for it.
    static BLOCKS: RefCell<Vec<(usize, &'static [u32])>> = const { RefCell::new(Vec::new()) };
}

#[cfg(test)]
pub fn install(hardware: impl Hardware + 'static, on_interrupt: extern "C" fn()) {
    VECTOR.set(Some(on_interrupt));
    HARDWARE.set(Some(Box::new(hardware)));
    ENABLED.set(false);
}

fn with<R>(action: impl FnOnce(&mut dyn Hardware) -> R) -> R {
    HARDWARE.with_borrow_mut(|hardware| {
        action(hardware.as_deref_mut().expect("the Pi's hardware is not reachable from a PC"))
    })
}

/// Acts on the model, then takes any interrupt that is due.
fn step<R>(action: impl FnOnce(&mut dyn Hardware) -> R) -> R {
    let result = with(action);
    while ENABLED.get() && with(|hardware| hardware.interrupt_pending()) {
        ENABLED.set(false);
        with(|hardware| hardware.set_in_handler(true));
        VECTOR.get().expect("it is installed with the hardware")();
        with(|hardware| hardware.set_in_handler(false));
        ENABLED.set(true);
    }
    result
}

/// Memory that stands for `bytes` of registers at a bus `address`.
pub fn map(address: usize, bytes: usize) -> usize {
    BLOCKS.with_borrow_mut(|blocks| {
        let known =
            blocks.iter().position(|&(at, words)| (at, size_of_val(words)) == (address, bytes));
        let index = known.unwrap_or_else(|| {
            blocks.push((address, std::vec![0; bytes / 4].leak()));
            blocks.len() - 1
        });
        blocks[index].1.as_ptr() as usize
    })
}

fn bus_address(register: *const u32) -> usize {
    BLOCKS.with_borrow(|blocks| {
        let block = blocks.iter().find(|(_, words)| words.as_ptr_range().contains(&register));
        let (address, words) = block.expect("every register lies in a mapped block");
        address + (register as usize - words.as_ptr() as usize)
    })
}

pub fn read(register: *const u32) -> u32 {
    step(|hardware| hardware.read(bus_address(register)))
}

pub fn write(register: *const u32, value: u32) {
    step(|hardware| hardware.write(bus_address(register), value));
}

pub fn part_number() -> u64 {
    with(|hardware| hardware.part_number())
}

pub fn ticks() -> u64 {
    step(|hardware| hardware.now())
}

pub fn ticks_per_second() -> u64 {
    1_000_000_000
}

pub fn mask_interrupts() -> bool {
    ENABLED.replace(false)
}

pub fn unmask_interrupts() {
    ENABLED.set(true);
    step(|_| ());
}

pub fn wait_for_interrupt(tick: u64) {
    with(|hardware| hardware.wait_for_interrupt(tick));
}

pub fn set_alarm(tick: Option<u64>) {
    with(|hardware| hardware.set_alarm(tick));
}

pub fn alarm_is_due() -> bool {
    with(|hardware| hardware.alarm_is_due())
}

/// A model answers in order.
pub fn peripheral_barrier() {}

pub fn sync_with_firmware(words: &mut [u32]) {
    with(|hardware| hardware.sync(words));
}

pub fn halt() -> ! {
    panic!("the kernel halted")
}

pub fn call_the_supervisor(_: usize) -> ! {
    halt()
}

pub fn staging_address() -> Option<*mut u8> {
    None
}

pub fn hand_over(_: &[u8], _: usize) -> ! {
    halt()
}
