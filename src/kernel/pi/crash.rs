//! Reports a panic or an exception, and leaves the hardware safe.
//!
//! A crash can strike anywhere, so the report takes no lock and uses none of the kernel's own drivers. It
//! makes new ones, which set the buses and the panel up from whatever state they were left in.

use core::{
    fmt::Write,
    panic::PanicInfo,
    sync::atomic::{AtomicU8, Ordering::Relaxed},
};

use spin::Once;

use super::{Pi, boot_settings, panel};
use crate::{
    arch::trap::Crash,
    board::{
        Board, interrupts, leaving,
        uart::{self, CrashConsole},
        watchdog,
    },
    display::Frame,
    kernel::{
        notice,
        stand_by::StandBy,
        text::{Print, Text},
    },
};

/// How long a report stays on the panel before an armed watchdog reboots.
const READING_TIME_SECONDS: u8 = 15;

/// Counts crashes, so that one inside the report does not go round for ever.
static DEPTH: AtomicU8 = AtomicU8::new(0);

/// Kept for the consoles that cannot be reached until interrupts work again.
static REPORT: Once<Text<1024>> = Once::new();

pub fn report(crash: &Crash<'_>) {
    let depth = DEPTH.fetch_add(1, Relaxed);
    if depth > 2 {
        return;
    }
    interrupts::disable_all();
    put_off_the_reboot();
    uart::drain();
    describe_for_console(crash, &mut CrashConsole);
    if depth == 0 {
        let mut text = Text::default();
        describe_for_console(crash, &mut text);
        REPORT.call_once(|| text);
    }
    if let Some(configs) = boot_settings::in_force().filter(|_| depth < 2) {
        let has_panel = panel::is_the_kernels(configs.screen.wiring);
        let mut pi = Pi::new(Board::reclaim());
        configs.after_a_crash(&mut pi);
        if has_panel && let Ok(mut display) = panel::open(&mut pi.board, &configs) {
            describe_on_panel(crash, display.frame_mut());
            // The console has the report already.
            let _ = display.flush();
        }
    }
    CrashConsole.start_listening();
    CrashConsole.print("halted\n");
    leaving::after_a_crash(stand_by)
}

impl Print for CrashConsole {
    fn print(&mut self, text: &str) {
        // There is nobody left to tell.
        let _ = self.write_str(text);
    }
}

fn stand_by() -> ! {
    let mut pi = Pi::new(Board::reclaim());
    let mut stand_by =
        StandBy::new(REPORT.get().map_or("", |text| text), boot_settings::in_force(), &mut pi);
    loop {
        let deadline = stand_by.turn(&mut pi, put_off_the_reboot);
        pi.sleep_until(deadline);
    }
}

fn put_off_the_reboot() {
    if watchdog::is_armed() {
        watchdog::feed(READING_TIME_SECONDS);
    }
}

fn describe_for_console(crash: &Crash<'_>, out: &mut dyn Print) {
    match *crash {
        Crash::Panic(info) if is_out_of_memory(info) => {
            writeln!(out, "\npanic: out of memory: {}", info.message())
        }
        Crash::Panic(info) => {
            write!(out, "\npanic: {}", info.message());
            if let Some(place) = info.location() {
                write!(out, " at {place}");
            }
            writeln!(out)
        }
        Crash::Exception { esr, elr, far, stack_overflow } => {
            let kind = if stack_overflow { "stack overflow" } else { exception_class(esr) };
            writeln!(out, "\nexception: {kind}: ESR {esr:#x} ELR {elr:#x} FAR {far:#x}")
        }
        Crash::Failure(error) => writeln!(out, "\npanic: main failed: {error}"),
    }
}

/// What matters most comes first, and a small panel does without the title.
fn describe_on_panel(crash: &Crash<'_>, frame: &mut Frame) {
    let grid = notice::grid(frame);
    let title =
        |text: &'static str, rows_needed: u32| if grid.height >= rows_needed { text } else { "" };
    match *crash {
        Crash::Panic(info) if is_out_of_memory(info) => {
            notice::show(frame, &format_args!("OUT OF MEMORY\n{}", info.message()))
        }
        Crash::Panic(info) => {
            let (file, line) =
                info.location().map_or(("", 0), |place| (place.file(), place.line()));
            let name = file.rsplit(['/', '\\']).next().unwrap_or(file);
            notice::show(
                frame,
                &format_args!("{}\n{name}:{line}\n{}", title("PANIC", 5), info.message()),
            );
        }
        Crash::Exception { esr, elr, far, stack_overflow } => {
            // A full stack is the whole explanation, so that title always stays.
            let rows_needed = if grid.width as usize >= "ESR 00000000".len() { 4 } else { 5 };
            let title = if stack_overflow { "STACK FULL" } else { title("EXCEPTION", rows_needed) };
            notice::show(frame, &format_args!("{title}\nELR {elr:x}\nESR {esr:08x}\nFAR {far:x}"));
        }
        Crash::Failure(error) => {
            notice::show(frame, &format_args!("{}\n{error}", title("FAILED", 5)))
        }
    }
}

/// Stable Rust tells of it only by these words, and the place that it gives is inside its own library.
fn is_out_of_memory(panic: &PanicInfo<'_>) -> bool {
    Text::<32>::of(panic.message()).starts_with("memory allocation of")
}

fn exception_class(esr: u64) -> &'static str {
    match esr >> 26 & 0x3F {
        0x00 => "undefined instruction",
        0x21 => "instruction abort",
        0x25 => "data abort",
        _ => "unexpected",
    }
}
