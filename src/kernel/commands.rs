//! Carries out console commands.

use core::fmt::Write;

use super::{
    Error,
    console::{Command, unescape},
    event_loop::Kernel,
    fan::Fan,
    reports,
    settings::App,
};
use crate::board::{uart, watchdog};

pub fn execute(
    kernel: &mut Kernel,
    command: Command<'_>,
    out: &mut dyn Write,
) -> Result<(), Error> {
    // Programs that mirror the panel poll with these two, and must not keep it awake.
    if !matches!(command, Command::ScreenshotBase64 | Command::State) {
        kernel.screen.wake();
    }
    let screen = &mut kernel.screen;
    match command {
        Command::Text(text) => {
            if kernel.app.take().is_some() {
                screen.terminal.clear();
            }
            unescape(text, &mut |piece| screen.terminal.print(piece));
            show(kernel)
        }
        Command::Clear => {
            screen.terminal.clear();
            show(kernel)
        }
        Command::Frame(bytes) => {
            screen.frame_mut().load(&bytes)?;
            show(kernel)
        }
        Command::App(app) => start_app(kernel, app, out),
        Command::Contrast(level) => screen.send(&|display| display.set_contrast(level)),
        Command::Invert(on) => screen.send(&|display| display.set_inverted(on)),
        Command::Power(on) => screen.switch(on),
        Command::Rotate(rotation) => {
            screen.frame_mut().set_rotation(rotation);
            kernel.step_app(out);
            unscroll_and_flush(kernel)
        }
        Command::Scroll(Some(direction)) => {
            screen.send(&|display| Ok(display.start_scrolling(direction)?))?;
            kernel.app = None;
            Ok(())
        }
        Command::Scroll(None) => unscroll_and_flush(kernel),
        Command::Led(lit) => {
            let led = kernel.led.as_mut().ok_or(Error::Other("no LED: set oled.led to its pin"))?;
            match lit {
                Some(lit) => led.drive(lit),
                None => led.float(),
            }
            kernel.led_lit = lit;
            Ok(())
        }
        Command::Adc(channel) => Ok(writeln!(out, "{}", kernel.adc()?.read(channel)?)?),
        Command::Fan(control) => {
            let fan = match &mut kernel.fan {
                Some(fan) => fan,
                none => none.insert(Fan::new(&mut kernel.board, &kernel.settings)?),
            };
            fan.control = control;
            fan.check(&kernel.board)
        }
        Command::I2cScan => reports::scan(kernel, out),
        Command::Help => Ok(Command::help(out)?),
        Command::Info => Ok(reports::info(kernel, out)?),
        Command::State => Ok(reports::state(kernel, out)?),
        Command::Stats => Ok(reports::stats(screen, out)?),
        Command::Screenshot => Ok(reports::picture(screen.display().frame(), out)?),
        Command::ScreenshotBase64 => Ok(reports::frame_command(screen.display().frame(), out)?),
        Command::Reboot => {
            let _ = writeln!(out, "ok");
            uart::drain();
            watchdog::reboot()
        }
    }
}

/// The end of every drawing command: the user's picture takes over from the app's.
fn show(kernel: &mut Kernel) -> Result<(), Error> {
    kernel.app = None;
    unscroll_and_flush(kernel)
}

fn start_app(kernel: &mut Kernel, app: App, out: &mut dyn Write) -> Result<(), Error> {
    kernel.choose_app(app)?;
    kernel.step_app(out);
    unscroll_and_flush(kernel)
}

/// A plain flush would leave an unchanged picture scrolling.
fn unscroll_and_flush(kernel: &mut Kernel) -> Result<(), Error> {
    if kernel.screen.display().scrolling().is_some() {
        kernel.screen.send(&|display| display.stop_scrolling())?;
    }
    kernel.screen.flush()
}
