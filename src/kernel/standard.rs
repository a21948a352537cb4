//! The runtime on a real Pi, with the built-in apps.

use core::cell::RefCell;

use super::{
    Error, Program,
    apps::Apps,
    fan::Fan,
    runtime::Runtime,
    stage::MAIN,
    state::Kernel,
    wiring::{self, Pi},
};
use crate::board::Board;

/// The standard kernel: it starts the app that `oled.app` names. Pass it to [`entry!`](crate::entry).
pub fn run(board: Board) -> Result<(), Error> {
    serve(board, None)
}

/// Runs your program, with all that the standard kernel has. It returns only if the panel's pins
/// are in use.
///
/// The program starts whatever `oled.app` says. The built-in apps are still there for the `app`
/// command, and `app main` comes back to yours.
pub fn run_with<E: From<Error>>(board: Board, mut program: impl Program) -> Result<(), E> {
    Ok(serve(board, Some(&mut program))?)
}

fn serve(board: Board, main: Option<&mut dyn Program>) -> Result<(), Error> {
    let card = wiring::card();
    let pi = Pi::new(board, &card.settings)?;
    let fan = RefCell::new(Fan::new(&pi));
    let mut apps = Apps::new(&pi, &fan);
    let first = if main.is_some() { MAIN } else { card.settings.app.name() };

    let mut programs = apps.programs();
    programs.extend(main.map(|program| (MAIN, program as _)));
    let mut runtime =
        Runtime::new(Kernel::new(&pi, card.wishes.clone(), card.settings, &fan, programs));
    runtime.boot(first, &card.warnings);
    loop {
        pi.sleep_until(runtime.turn());
    }
}
