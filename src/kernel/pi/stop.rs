//! What is done when the kernel is stopped: by a crash, by a hang, or for a debugger.

use super::{
    Pi, boot_settings, crash, debugger::Debugger, panel, report, serial::MiniUart,
    usb_port::UsbPort,
};
use crate::{
    arch::{
        cpu, header,
        trap::{Crash, Registers, Stop, Want},
    },
    board::{
        Board, hang, news, tone,
        uart::{self, USUAL_BAUD},
        usb, watchdog,
    },
    kernel::{
        features::Configs,
        stand_by::StandBy,
        text::{Print, Text},
    },
};

pub fn on_stop(stop: &Stop<'_>, registers: Registers) {
    match (stop, boot_settings::in_force()) {
        (Stop::Crash(cause), _) => crash::report(cause, registers),
        (Stop::Wanted(Want::Hang), _) if watchdog::is_armed() => {
            crash::report(&Crash::Hang, registers)
        }
        (Stop::Wanted(Want::Hang), Some(configs)) => tell_of_a_hang(&configs, registers),
        // A kernel without the runtime reads its console itself, and any bytes may come there.
        (_, Some(configs)) if configs.loader.may_load && header::has_the_runtime() => {
            hang::excused(|| watchdog::held_off(|| serve_a_debugger(stop, configs, registers)))
        }
        _ => {}
    }
}

pub fn print_on_both_consoles(text: &str) {
    MiniUart.print(text);
    UsbPort.print(text);
}

/// The runtime may not run for a long time, and so cannot end what it has begun.
fn come_to_rest() {
    cpu::unmask_interrupts();
    usb::release_keys();
    tone::stop();
    uart::set_baud(USUAL_BAUD);
}

/// Without the watchdog, a program may take as long as it likes. So it goes on afterwards.
fn tell_of_a_hang(configs: &Configs, registers: Registers) {
    let mut text = Text::<100>::default();
    report::for_the_console(&Crash::Hang, registers, &mut text);
    print_on_both_consoles(&text);
    come_to_rest();
    if let Some(mut display) = panel::borrow(configs) {
        report::for_the_panel(&Crash::Hang, registers, display.frame_mut());
        let _the_console_has_it = display.flush();
    }
}

fn serve_a_debugger(stop: &Stop<'_>, configs: Configs, registers: Registers) {
    come_to_rest();
    if !matches!(stop, Stop::Wanted(Want::ByATool)) {
        print_on_both_consoles("\nstopped for a debugger\n");
    }
    let mut pi = Pi::new(Board::of_a_stopped_kernel());
    let mut stand_by = StandBy::new(None, Some(configs), &mut pi);
    let mut debugger = Debugger::new(stop, registers);
    loop {
        let deadline = stand_by.turn(&mut pi, &mut |request, io| debugger.answer(request?, io));
        if debugger.is_resumed {
            // The kernel may be asleep, and has missed all that came meanwhile.
            return news::announce();
        }
        pi.sleep_until(deadline);
    }
}
