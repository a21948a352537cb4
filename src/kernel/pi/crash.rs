//! Reports a panic, an exception or a hang, and leaves the hardware safe.
//!
//! A crash can strike anywhere, so the report takes no lock and uses none of the kernel's own drivers. It
//! makes new ones, which set the buses and the panel up from whatever state they were left in.

use core::{
    fmt::Write,
    sync::atomic::{AtomicU8, Ordering::Relaxed},
};

use spin::Once;

use super::{Pi, boot_settings, debugger::Debugger, last_crash, panel, report};
use crate::{
    arch::trap::{Crash, Registers},
    board::{
        Board, interrupts, leaving,
        uart::{self, CrashConsole},
        watchdog,
    },
    kernel::{
        stand_by::StandBy,
        text::{Print, Text},
    },
};

/// How long a report stays on the panel before an armed watchdog reboots.
const READING_TIME_SECONDS: u8 = 15;

/// Counts crashes, so that one inside the report does not go round for ever.
static DEPTH: AtomicU8 = AtomicU8::new(0);

/// Kept for the consoles that cannot be reached until interrupts work again.
static REPORT: Once<(Text<1024>, Registers)> = Once::new();

pub fn report(crash: &Crash<'_>, registers: Registers) {
    let depth = DEPTH.fetch_add(1, Relaxed);
    if depth > 2 {
        return;
    }
    interrupts::disable_all();
    put_off_the_reboot();
    uart::drain();
    report::for_the_console(crash, registers, &mut CrashConsole);
    if depth == 0 {
        let mut text = Text::default();
        report::for_the_console(crash, registers, &mut text);
        last_crash::keep(text.trim());
        REPORT.call_once(|| (text, registers));
    }
    if let Some(configs) = boot_settings::in_force().filter(|_| depth < 2) {
        let has_panel = panel::is_the_kernels(configs.screen.wiring);
        let mut pi = Pi::new(Board::reclaim());
        configs.after_a_crash(&mut pi);
        if has_panel && let Ok(mut display) = panel::open(&mut pi.board, &configs) {
            report::for_the_panel(crash, registers, display.frame_mut());
            // The console has the report already.
            let _ = display.flush();
        }
    }
    CrashConsole.start_listening();
    CrashConsole.print("halted\n");
    leaving::after_a_crash(|| stand_by(registers))
}

impl Print for CrashConsole {
    fn print(&mut self, text: &str) {
        // There is nobody left to tell.
        let _ = self.write_str(text);
    }
}

fn stand_by(latest: Registers) {
    let (report, registers) = REPORT.get().map_or(("", latest), |(text, first)| (text, *first));
    let (mut pi, configs) = (Pi::new(Board::reclaim()), boot_settings::in_force());
    let mut stand_by = StandBy::new(Some(report), configs, &mut pi);
    let mut debugger = Debugger::of_a_crash(report.trim(), registers);
    let may_debug = configs.is_some_and(|configs| configs.loader.may_load);
    loop {
        let deadline = stand_by.turn(&mut pi, &mut |request, io| {
            put_off_the_reboot();
            debugger.answer(request.filter(|_| may_debug)?, io)
        });
        pi.sleep_until(deadline);
    }
}

fn put_off_the_reboot() {
    if watchdog::is_armed() {
        watchdog::feed(READING_TIME_SECONDS);
    }
}
