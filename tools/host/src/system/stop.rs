//! Turns Ctrl-C and its kin into a request, so that the terminal is restored and files are finished.

use std::sync::{
    Arc, LazyLock,
    atomic::{AtomicBool, Ordering},
};

use anyhow::{Result, ensure};
use signal_hook::flag;

use crate::system::STOP_SIGNALS;

static REQUESTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From now on the first signal asks for a stop, and a second ends the program at once.
pub fn catch_signals() -> Result<()> {
    for &signal in STOP_SIGNALS {
        flag::register_conditional_shutdown(signal, 1, REQUESTED.clone())?;
        flag::register(signal, REQUESTED.clone())?;
    }
    Ok(())
}

pub fn requested() -> bool {
    REQUESTED.load(Ordering::Relaxed)
}

/// Fails once a stop has been asked for.
pub fn check() -> Result<()> {
    ensure!(!requested(), "interrupted");
    Ok(())
}
