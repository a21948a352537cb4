//! The interrupt controllers: Broadcom's own on the BCM2837, a GIC-400 on the BCM2711.
//!
//! The virtual timer's interrupt is enabled only to end `wfi`; it has no handler. The physical
//! timer is the ticker.

use core::{
    ptr,
    sync::atomic::{AtomicPtr, Ordering},
    time::Duration,
};

use super::{
    soc::{Soc, peripheral},
    uart,
};
use crate::arch::{
    cpu,
    lock::IrqLock,
    mmio::{Block, Register},
    trap,
};

/// A peripheral's interrupt, by its number on the BCM2837.
#[derive(Clone, Copy)]
pub enum Source {
    Aux = 29,
    I2c = 53,
}

const SOURCES: [Source; 2] = [Source::Aux, Source::I2c];
const GIC_FIRST_PERIPHERAL: usize = 96;
const GIC_VIRTUAL_TIMER: usize = 27;
const GIC_PHYSICAL_TIMER: usize = 30;
const LOCAL_PHYSICAL_TIMER: u32 = 1 << 1;
const GIC_SPURIOUS: u32 = 1023;
const LOCAL_VIRTUAL_TIMER: u32 = 1 << 3;

#[repr(C)]
struct Legacy {
    _basic_pending: Register,
    pending: [Register; 2],
    _fiq_control: Register,
    enable: [Register; 3],
    disable: [Register; 3],
}

#[repr(C)]
struct Local {
    _timer_set_up: [Register; 3],
    peripheral_routing: Register,
    _gap: [Register; 12],
    core0_timer_enables: Register,
}

#[repr(C)]
struct Distributor {
    ctlr: Register,
    _gap: [Register; 63],
    isenabler: [Register; 32],
    icenabler: [Register; 32],
    _pending_and_set_active: [Register; 96],
    icactiver: [Register; 32],
    ipriorityr: [Register; 256],
    itargetsr: [Register; 256],
    icfgr: [Register; 64],
}

#[repr(C)]
struct CpuInterface {
    ctlr: Register,
    pmr: Register,
    _bpr: Register,
    iar: Register,
    eoir: Register,
    _gap: [Register; 47],
    apr: Register,
}

fn legacy() -> Block<Legacy> {
    // SAFETY: this is the BCM2837 controller's layout and offset; no caller runs on a BCM2711.
    unsafe { Block::at(peripheral(0xB200)) }
}

fn local() -> Block<Local> {
    // SAFETY: as for `legacy`. This block lies outside the other peripherals.
    unsafe { Block::at(0x4000_0000) }
}

fn distributor() -> Block<Distributor> {
    // SAFETY: this is the GICD's layout and address; no caller runs on a BCM2837.
    unsafe { Block::at(0xFF84_1000) }
}

fn cpu_interface() -> Block<CpuInterface> {
    // SAFETY: as for `distributor`, of the GICC.
    unsafe { Block::at(0xFF84_2000) }
}

/// Routes the timer and the console to core 0.
pub(super) fn start() {
    trap::on_interrupt(dispatch);
    disable_all();
    match Soc::detect() {
        Soc::Bcm2837 => {
            local().peripheral_routing.write(0);
            local().core0_timer_enables.write(LOCAL_VIRTUAL_TIMER | LOCAL_PHYSICAL_TIMER);
        }
        Soc::Bcm2711 => {
            let gicd = distributor();
            let peripherals = SOURCES.map(|source| GIC_FIRST_PERIPHERAL + source as usize);
            for id in peripherals.into_iter().chain([GIC_VIRTUAL_TIMER, GIC_PHYSICAL_TIMER]) {
                let (priority, core_0, level_triggered) = (0xA0, 1, 0);
                gicd.ipriorityr[id / 4].write_field(id as u32 % 4 * 8, 8, priority);
                gicd.itargetsr[id / 4].write_field(id as u32 % 4 * 8, 8, core_0);
                gicd.icfgr[id / 16].write_field(id as u32 % 16 * 2 + 1, 1, level_triggered);
            }
            gicd.isenabler[0].write(1 << GIC_VIRTUAL_TIMER | 1 << GIC_PHYSICAL_TIMER);
            gicd.ctlr.write(1);
            let gicc = cpu_interface();
            gicc.pmr.write(0xFF);
            gicc.ctlr.write(1);
        }
    }
    set_enabled(Source::Aux, true);
}

/// Leaves the controller as the firmware does. After this nothing wakes the core from `wfi`.
pub fn disable_all() {
    stop_ticker();
    I2C_HANDLER.store(ptr::null_mut(), Ordering::SeqCst);
    match Soc::detect() {
        Soc::Bcm2837 => {
            legacy().disable.iter().for_each(|bank| bank.write(u32::MAX));
            local().core0_timer_enables.write(0);
        }
        Soc::Bcm2711 => {
            let gicd = distributor();
            gicd.icenabler[..8].iter().for_each(|bank| bank.write(u32::MAX));
            // A crash in a handler leaves its interrupt active, and that would hold off all others.
            gicd.icactiver[..8].iter().for_each(|bank| bank.write(u32::MAX));
            cpu_interface().apr.write(0);
        }
    }
}

pub(super) fn disable(source: Source) {
    set_enabled(source, false);
}

fn set_enabled(source: Source, enabled: bool) {
    let (bank, bit) = (source as usize / 32, 1 << (source as u32 % 32));
    match Soc::detect() {
        Soc::Bcm2837 => {
            let legacy = legacy();
            let banks = if enabled { &legacy.enable } else { &legacy.disable };
            banks[bank].write(bit);
        }
        Soc::Bcm2711 => {
            let gicd = distributor();
            let banks = if enabled { &gicd.isenabler } else { &gicd.icenabler };
            banks[GIC_FIRST_PERIPHERAL / 32 + bank].write(bit);
        }
    }
}

type Handler<'a> = &'a (dyn Fn() + Sync);

/// Points at a [`Handler`] on the stack of `with_i2c_handler`, or is null.
static I2C_HANDLER: AtomicPtr<()> = AtomicPtr::new(ptr::null_mut());

/// Runs `body`, and meanwhile `handler` on each I2C interrupt. The handler may borrow from the
/// caller, so a transfer needs no copy of its buffers.
pub(super) fn with_i2c_handler<R>(handler: Handler<'_>, body: impl FnOnce() -> R) -> R {
    I2C_HANDLER.store((&raw const handler).cast_mut().cast(), Ordering::SeqCst);
    set_enabled(Source::I2c, true);
    let result = body();
    set_enabled(Source::I2c, false);
    I2C_HANDLER.store(ptr::null_mut(), Ordering::SeqCst);
    result
}

/// The ticker's period in ticks of the counter, and its handler.
type Ticker = (u64, fn());

static TICKER: IrqLock<Option<Ticker>> = IrqLock::new(None);

/// Calls `handler` from an interrupt, once in each `period`.
pub fn start_ticker(period: Duration, handler: fn()) {
    let ticks = cpu::ticks_per_second() * period.as_micros() as u64 / 1_000_000;
    TICKER.with(|ticker| *ticker = Some((ticks, handler)));
    cpu::set_ticker(Some(ticks));
}

pub fn stop_ticker() {
    cpu::set_ticker(None);
}

fn tick_if_due() {
    if cpu::ticker_is_due()
        && let Some((ticks, handler)) = TICKER.with(|ticker| *ticker)
    {
        handler();
        // From its end, so that a slow handler cannot take all of the core's time.
        cpu::set_ticker(Some(ticks));
    }
}

fn dispatch() {
    match Soc::detect() {
        Soc::Bcm2837 => {
            tick_if_due();
            for source in SOURCES {
                if legacy().pending[source as usize / 32].read() >> (source as u32 % 32) & 1 == 1 {
                    handle(source);
                }
            }
        }
        Soc::Bcm2711 => {
            let acknowledged = cpu_interface().iar.read();
            let id = acknowledged & 0x3FF;
            let is_active =
                |source: &Source| GIC_FIRST_PERIPHERAL + *source as usize == id as usize;
            SOURCES.into_iter().filter(is_active).for_each(handle);
            if id as usize == GIC_PHYSICAL_TIMER {
                tick_if_due();
            }
            if id != GIC_SPURIOUS {
                cpu_interface().eoir.write(acknowledged);
            }
        }
    }
}

fn handle(source: Source) {
    match source {
        Source::Aux => uart::keep_up(),
        Source::I2c => {
            let handler = I2C_HANDLER.load(Ordering::SeqCst).cast::<Handler<'_>>();
            // SAFETY: it is not null only while `with_i2c_handler` is running, below this interrupt
            // on the one core, so the handler and all that it borrows are alive. A panic there
            // never unwinds.
            match unsafe { handler.as_ref() } {
                Some(handler) => handler(),
                None => disable(Source::I2c),
            }
        }
    }
}
