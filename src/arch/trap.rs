//! Where interrupts, exceptions and panics go. The layers above say what is done with them.

use core::{
    fmt,
    panic::PanicInfo,
    sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed},
};

use spin::Once;

use super::cpu;

/// Why the kernel cannot go on.
#[cfg_attr(not(bare_metal), expect(dead_code, reason = "a PC reports its own crashes"))]
pub enum Crash<'a> {
    Panic(&'a PanicInfo<'a>),
    Exception {
        esr: u64,
        far: u64,
        stack_overflow: bool,
    },
    /// `main` returned an error.
    Failure(&'a dyn fmt::Display),
    Hang,
}

/// Why the kernel has been stopped.
#[cfg_attr(not(bare_metal), expect(dead_code, reason = "a PC has no vectors"))]
pub enum Stop<'a> {
    Crash(&'a Crash<'a>),
    Wanted(Want),
    Breakpoint,
    /// With the address that is about to be used.
    Watchpoint(u64),
    Step,
}

/// Why it is to stop as soon as interrupts are enabled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Want {
    Hang = 1,
    ByATool,
    /// A debugger's stop has come while they were masked.
    Late,
}

/// Those of the stopped kernel, on the exception stack: x0 to x30, SP, PC and PSTATE. A debugger may write there.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Registers(usize);

impl Registers {
    pub const LINK: usize = 30;
    pub const PC: usize = 32;
    #[cfg(bare_metal)]
    pub const PSTATE: usize = 33;

    pub fn address(self) -> usize {
        self.0
    }

    fn place(self, number: usize) -> *mut u64 {
        core::ptr::with_exposed_provenance_mut::<u64>(self.0).wrapping_add(number.min(33))
    }

    pub fn get(self, number: usize) -> u64 {
        // SAFETY: only the vectors make a `Registers`, of 34 words that stay until the kernel goes on.
        unsafe { self.place(number).read_volatile() }
    }

    #[cfg(bare_metal)]
    pub(super) fn set(self, number: usize, value: u64) {
        // SAFETY: as above.
        unsafe { self.place(number).write_volatile(value) }
    }
}

// Reading a `Once` takes no lock, so these are safe to use whatever was interrupted.
static ON_INTERRUPT: Once<fn()> = Once::new();
static ON_STOP: Once<fn(&Stop<'_>, Registers)> = Once::new();

static WANT: AtomicU8 = AtomicU8::new(0);
static IS_STOPPED: AtomicBool = AtomicBool::new(false);

pub fn on_interrupt(handler: fn()) {
    ON_INTERRUPT.call_once(|| handler);
}

/// The handler is called with interrupts masked, on a stack of its own. If it returns, the kernel goes on.
pub fn on_stop(handler: fn(&Stop<'_>, Registers)) {
    ON_STOP.call_once(|| handler);
}

#[cfg(any(bare_metal, test))]
pub extern "C" fn interrupt() {
    if let Some(handler) = ON_INTERRUPT.get() {
        handler();
    }
}

/// The kernel stops at the end of the next interrupt, and this sees to it that there is one. So it
/// holds no [lock](super::lock::IrqLock) then.
pub fn stop_soon(want: Want) {
    if !IS_STOPPED.load(Relaxed) {
        WANT.store(want as u8, Relaxed);
        cpu::set_alarm(Some(0));
    }
}

pub fn wanted_stop() -> Option<Want> {
    [Want::Hang, Want::ByATool, Want::Late]
        .into_iter()
        .find(|&want| want as u8 == WANT.load(Relaxed))
}

#[cfg(bare_metal)]
pub(super) fn stop(stop: &Stop<'_>, registers: Registers) {
    IS_STOPPED.store(true, Relaxed);
    WANT.store(0, Relaxed);
    if let Some(handler) = ON_STOP.get() {
        handler(stop, registers);
    }
    if let Stop::Crash(_) = stop {
        cpu::halt()
    }
    cpu::mask_interrupts();
    IS_STOPPED.store(false, Relaxed);
}

/// Reports the crash and halts.
pub fn crash(crash: &Crash<'_>) -> ! {
    cpu::call_the_supervisor(core::ptr::from_ref(crash).expose_provenance())
}
