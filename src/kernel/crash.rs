//! Reports a panic or an exception, and leaves the hardware safe.
//!
//! A crash can strike anywhere, so nothing here takes a lock or uses the kernel's own drivers. It
//! makes new ones, which set the buses and the panel up from whatever state they were left in.

use core::{
    fmt::{self, Write},
    sync::atomic::{AtomicBool, AtomicU8, Ordering::Relaxed},
};

use embedded_graphics_core::prelude::*;
use spin::Once;

use super::{fan, notice::Notice, settings::Settings, wiring};
use crate::{
    arch::trap::Crash,
    board::{Board, interrupts, uart::CrashConsole, watchdog},
    display::{Font, Frame},
};

/// How long a report stays on the panel before an armed watchdog reboots.
const READING_TIME_SECONDS: u8 = 15;

static SETTINGS: Once<Settings> = Once::new();
static FAN_STARTED: AtomicBool = AtomicBool::new(false);
static WATCHDOG_ARMED: AtomicBool = AtomicBool::new(false);
/// Counts crashes, so that one inside the report does not go round for ever.
static DEPTH: AtomicU8 = AtomicU8::new(0);

pub fn show_crashes_on(settings: &Settings) {
    // Not `call_once` alone: it would spin if the crash had struck inside it.
    if DEPTH.load(Relaxed) == 0 {
        SETTINGS.call_once(|| *settings);
    }
}

pub fn note_fan_started() {
    FAN_STARTED.store(true, Relaxed);
}

pub fn note_watchdog_armed() {
    WATCHDOG_ARMED.store(true, Relaxed);
}

pub fn report(crash: &Crash<'_>) {
    let depth = DEPTH.fetch_add(1, Relaxed);
    if depth > 2 {
        return;
    }
    interrupts::disable_all();
    if WATCHDOG_ARMED.load(Relaxed) {
        watchdog::feed(READING_TIME_SECONDS);
    }
    // Each step is tried whatever became of the last: there is nobody left to tell.
    let _ = describe_for_console(crash, &mut CrashConsole);
    if let Some(settings) = SETTINGS.get().filter(|_| depth < 2) {
        let mut board = Board::reclaim();
        if FAN_STARTED.load(Relaxed) {
            let _ = fan::run_flat_out(&mut board, settings);
        }
        if let Ok(mut display) = wiring::connect(&mut board, settings) {
            let _ = describe_for_panel(crash, display.frame_mut());
            let _ = display.flush();
        }
    }
    let _ = writeln!(CrashConsole, "halted");
}

fn describe_for_console(crash: &Crash<'_>, out: &mut dyn Write) -> fmt::Result {
    match *crash {
        Crash::Panic(info) => {
            write!(out, "\npanic: {}", info.message())?;
            info.location().map_or(Ok(()), |place| write!(out, " at {place}"))?;
            writeln!(out)
        }
        Crash::Exception { esr, elr, far, stack_overflow } => {
            let kind = if stack_overflow { "stack overflow" } else { exception_class(esr) };
            writeln!(out, "\nexception: {kind}: ESR {esr:#x} ELR {elr:#x} FAR {far:#x}")
        }
        Crash::Failure(error) => writeln!(out, "\npanic: main failed: {error}"),
    }
}

fn describe_for_panel(crash: &Crash<'_>, frame: &mut Frame) -> fmt::Result {
    let columns = frame.size().width / Font::NARROW.cell().width;
    let out: &mut dyn Write = &mut Notice::new(frame);
    match *crash {
        Crash::Panic(info) => {
            writeln!(out, "PANIC")?;
            if let Some(place) = info.location() {
                let file = place.file();
                let name =
                    file.bytes().rposition(|byte| byte == b'/').and_then(|at| file.get(at + 1..));
                writeln!(out, "{}:{}", name.unwrap_or(file), place.line())?;
            }
            write!(out, "{}", info.message())
        }
        Crash::Exception { esr, elr, far, stack_overflow } => {
            let title = if stack_overflow { "STACK FULL" } else { "EXCEPTION" };
            // A number that is split or cut short would be misread.
            let gap = if columns as usize >= "ESR 00000000".len() { " " } else { "\n" };
            write!(out, "{title}\nELR {elr:x}\nFAR {far:x}\nESR{gap}{esr:08x}")
        }
        Crash::Failure(error) => write!(out, "FAILED\n{error}"),
    }
}

fn exception_class(esr: u64) -> &'static str {
    match esr >> 26 & 0x3F {
        0x00 => "undefined instruction",
        0x21 => "instruction abort",
        0x25 => "data abort",
        _ => "unexpected",
    }
}
