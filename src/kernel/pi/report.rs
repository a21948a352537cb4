//! The words of a crash report.

use core::panic::PanicInfo;

use crate::{
    arch::trap::{Crash, Registers},
    board::hang,
    display::Frame,
    kernel::{
        notice,
        text::{Print, Text},
    },
};

pub fn for_the_console(crash: &Crash<'_>, registers: Registers, out: &mut dyn Print) {
    let [elr, lr] = [Registers::PC, Registers::LINK].map(|number| registers.get(number));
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
        Crash::Exception { esr, far, stack_overflow } => {
            let kind = if stack_overflow { "stack overflow" } else { exception_class(esr) };
            writeln!(out, "\nexception: {kind}: ESR {esr:#x} ELR {elr:#x} FAR {far:#x}")
        }
        Crash::Hang => {
            let seconds = hang::SECONDS;
            writeln!(
                out,
                "\nhang: the program has not returned for {seconds} s: ELR {elr:#x} LR {lr:#x}"
            )
        }
        Crash::Failure(error) => writeln!(out, "\npanic: main failed: {error}"),
    }
}

/// What matters most comes first, and a small panel does without the title.
pub fn for_the_panel(crash: &Crash<'_>, registers: Registers, frame: &mut Frame) {
    let [elr, lr] = [Registers::PC, Registers::LINK].map(|number| registers.get(number));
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
        Crash::Exception { esr, far, stack_overflow } => {
            // A full stack is the whole explanation, so that title always stays.
            let rows_needed = if grid.width as usize >= "ESR 00000000".len() { 4 } else { 5 };
            let title = if stack_overflow { "STACK FULL" } else { title("EXCEPTION", rows_needed) };
            notice::show(frame, &format_args!("{title}\nELR {elr:x}\nESR {esr:08x}\nFAR {far:x}"));
        }
        Crash::Hang => notice::show(frame, &format_args!("HANG\nELR {elr:x}\nLR {lr:x}")),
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
