//! The interrupt controllers: Broadcom's own on the BCM2837, a GIC-400 on the BCM2711.
//!
//! The virtual timer's interrupt is enabled only to end `wfi`; it has no handler. The physical
//! timer runs the [`alarms`].

use super::{
    alarms,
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
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Usb = 9,
    Aux = 29,
    I2c = 53,
}

const SOURCES: [Source; 3] = [Source::Usb, Source::Aux, Source::I2c];

impl Source {
    fn index(self) -> usize {
        SOURCES.iter().take_while(|&&source| source != self).count()
    }
}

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
    /// The GIC-400 has only the first, and ignores writes to the others. A GIC may have four.
    apr: [Register; 4],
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
    enable(Source::Aux, uart::keep_up);
}

/// Leaves the controller as the firmware does. After this nothing wakes the core from `wfi`.
pub fn disable_all() {
    alarms::cancel_all();
    match Soc::detect() {
        Soc::Bcm2837 => {
            for bank in &legacy().disable {
                bank.write(u32::MAX);
            }
            local().core0_timer_enables.write(0);
        }
        Soc::Bcm2711 => {
            let gicd = distributor();
            for bank in &gicd.icenabler[..8] {
                bank.write(u32::MAX);
            }
            // A crash in a handler leaves its interrupt active, and that would hold off all others.
            for bank in &gicd.icactiver[..8] {
                bank.write(u32::MAX);
            }
            for priorities in &cpu_interface().apr {
                priorities.write(0);
            }
        }
    }
}

type Handler = fn();

/// In the order of [`SOURCES`].
static HANDLERS: IrqLock<[Option<Handler>; SOURCES.len()]> = IrqLock::new([None; _]);

/// From now on, `handler` runs at each interrupt from `source`.
pub(super) fn enable(source: Source, handler: Handler) {
    HANDLERS.with(|handlers| handlers[source.index()] = Some(handler));
    set_enabled(source, true);
}

pub(super) fn disable(source: Source) {
    set_enabled(source, false);
}

fn set_enabled(source: Source, enabled: bool) {
    let bank = source as usize / 32;
    let bit = 1 << (source as u32 % 32);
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

fn dispatch() {
    match Soc::detect() {
        Soc::Bcm2837 => {
            if cpu::alarm_is_due() {
                // Any other interrupt that is pending comes again at once.
                return alarms::run_those_due();
            }
            let pending = legacy().pending.each_ref().map(Register::read);
            let is_pending =
                |source: &Source| pending[*source as usize / 32] >> (*source as u32 % 32) & 1 == 1;
            SOURCES.into_iter().filter(is_pending).for_each(handle);
        }
        Soc::Bcm2711 => {
            let acknowledged = cpu_interface().iar.read();
            let id = acknowledged & 0x3FF;
            let is_active =
                |source: &Source| GIC_FIRST_PERIPHERAL + *source as usize == id as usize;
            SOURCES.into_iter().filter(is_active).for_each(handle);
            if id as usize == GIC_PHYSICAL_TIMER {
                alarms::run_those_due();
            }
            if id != GIC_SPURIOUS {
                cpu_interface().eoir.write(acknowledged);
            }
        }
    }
}

fn handle(source: Source) {
    match HANDLERS.with(|handlers| handlers[source.index()]) {
        Some(handler) => handler(),
        None => disable(source),
    }
}
