//! Reports a panic or an exception, and leaves the hardware safe.
//!
//! A crash can strike anywhere, so the report takes no lock and uses none of the kernel's own drivers. It
//! makes new ones, which set the buses and the panel up from whatever state they were left in.

use core::{
    fmt::{self, Write},
    sync::atomic::{AtomicU8, Ordering::Relaxed},
    time::Duration,
};

use super::{
    Error,
    console::Intake,
    notice,
    wiring::{self, MiniUart, in_use},
};
use crate::{
    arch::{
        time::{self, Instant},
        trap::Crash,
    },
    board::{
        Board,
        green_led::GreenLed,
        interrupts, leaving,
        uart::{self, CrashConsole},
        watchdog,
    },
    display::Frame,
};

/// How long a report stays on the panel before an armed watchdog reboots.
const READING_TIME_SECONDS: u8 = 15;

const FAST_BLINK: Duration = Duration::from_millis(100);

const CRASHED: Error = Error::Other(
    "the kernel has crashed; restart the board, or load another with oledpi run --port",
);

/// Counts crashes, so that one inside the report does not go round for ever.
static DEPTH: AtomicU8 = AtomicU8::new(0);

pub fn report(crash: &Crash<'_>) {
    let depth = DEPTH.fetch_add(1, Relaxed);
    if depth > 2 {
        return;
    }
    interrupts::disable_all();
    put_off_the_reboot();
    // Each step is tried whatever became of the last: there is nobody left to tell.
    let _ = describe_for_console(crash, &mut CrashConsole);
    if let Some(settings) = in_use::settings().filter(|_| depth < 2) {
        let has_panel = in_use::PANEL.is_raised() || wiring::panel_is_free(&settings);
        let mut board = Board::reclaim();
        if in_use::FAN.is_raised() {
            // Nothing will watch the temperature from now on.
            let _ = wiring::drive_fan(&mut board, &settings, 100);
        }
        if has_panel && let Ok(bus) = wiring::connect(&mut board, &settings) {
            let mut display = settings.display(bus);
            describe_on_panel(crash, display.frame_mut());
            let _ = display.flush();
        }
    }
    let _ = writeln!(CrashConsole, "halted");
    leaving::after_a_crash(stand_by)
}

/// Blinks, and waits for the loader to bring a better kernel.
fn stand_by() -> ! {
    let (port, led, crashed) = (MiniUart::claim(), GreenLed::find(), Instant::now());
    let may_load = in_use::settings().is_some_and(|settings| settings.loader);
    let mut intake = Intake::new(&port);
    let mut is_lit = false;
    loop {
        is_lit = !is_lit;
        led.set(is_lit);
        let next_blink = Instant::now() + FAST_BLINK;
        while !next_blink.has_passed() {
            if intake.take(crashed.elapsed(), may_load, &mut |_| Err(CRASHED)?) {
                put_off_the_reboot();
            }
            time::sleep_until(next_blink, uart::has_input);
        }
    }
}

fn put_off_the_reboot() {
    if in_use::WATCHDOG.is_raised() {
        watchdog::feed(READING_TIME_SECONDS);
    }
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

/// What matters most comes first, and a small panel does without the title.
fn describe_on_panel(crash: &Crash<'_>, frame: &mut Frame) {
    let grid = notice::grid(frame);
    let title =
        |text: &'static str, rows_needed: u32| if grid.height >= rows_needed { text } else { "" };
    match *crash {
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

fn exception_class(esr: u64) -> &'static str {
    match esr >> 26 & 0x3F {
        0x00 => "undefined instruction",
        0x21 => "instruction abort",
        0x25 => "data abort",
        _ => "unexpected",
    }
}
