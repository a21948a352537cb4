//! The runtime on a real Pi, with the built-in apps.

use super::{
    Error, Program,
    pi::{Pi, boot_settings, remember},
    runtime::Runtime,
};
use crate::{
    arch::header,
    board::{Board, hang},
};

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
    header::mark_the_runtime();
    let mut pi = Pi::new(board);
    let mut runtime = Runtime::new(boot_settings(), main, remember);
    let (outcome, mut has_hung) = hang::watched(|| runtime.boot(&mut pi));
    outcome?;
    loop {
        if has_hung {
            runtime.recover_from_a_hang(&mut pi);
        }
        let deadline;
        (deadline, has_hung) = hang::watched(|| runtime.turn(&mut pi));
        if !has_hung {
            pi.sleep_until(deadline);
        }
    }
}
