//! Finds out what the kernel offers, and agrees on a rate with it.

use std::{
    sync::atomic::{AtomicU32, Ordering},
    time::{Duration, Instant},
};

use anyhow::Result;

use crate::session::{Crashed, KILL_LINE, Session, Verdict, request, verdict};

pub const FASTEST_BAUD: u32 = RATES[0];
/// All the common adapters reach these, and both boards' clocks divide to them.
const RATES: [u32; 3] = [921_600, 460_800, 230_400];
/// How a kernel that offers nothing answers a request.
const NOT_UNDERSTOOD: &str = "error: control byte 0x1e";
const FIRST_WAIT: Duration = Duration::from_millis(400);
const LONGEST_WAIT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Offers {
    pub baud: bool,
    pub change: bool,
    pub load: bool,
    /// It can take parts of the next kernel from its own image.
    pub reuse: bool,
    pub files: bool,
    /// It refuses a `settings.txt` that would close the line, unless that is forced.
    pub force: bool,
}

/// The answer to `hello`.
#[derive(Default)]
pub struct Greeting {
    pub offers: Offers,
    /// If the kernel says so.
    pub is_over_usb: bool,
    /// When the kernel started, if it tells.
    pub booted: Option<Instant>,
    /// The replies that were still on their way.
    pub earlier: Vec<Verdict>,
}

/// Says hello, with `ballast` to try the line. `None` if the kernel is silent for `wait`.
pub fn greet(session: &mut Session, ballast: &[u8], wait: Duration) -> Result<Option<Greeting>> {
    // The answer repeats it, so that a late answer to an earlier hello is not mistaken for ours.
    static SERIAL_NUMBER: AtomicU32 = AtomicU32::new(1);
    let number = SERIAL_NUMBER.fetch_add(1, Ordering::Relaxed);
    session.write(KILL_LINE)?;
    session.write_line(&request("hello", number, ballast))?;

    let mut greeting = Greeting::default();
    let mut is_ours = false;
    let deadline = session.now() + wait;
    let mut is_old = false;
    loop {
        let line = match session.next_line(deadline) {
            // A crashed kernel still answers.
            Err(error) if error.is::<Crashed>() => continue,
            Ok(None) => return Ok(None),
            line => line?.unwrap_or_default(),
        };
        match line.split_once(": ").unwrap_or((&line, "")) {
            // That answer has no number. The one to an unknown command does.
            _ if line.starts_with(NOT_UNDERSTOOD) && !std::mem::replace(&mut is_old, true) => {
                session.write_line(&format!("hello{number}"))?
            }
            ("error", cause) if cause.contains(&format!("'hello{number}'")) => {
                return Ok(Some(Greeting::default()));
            }
            ("ok", _) if is_ours => return Ok(Some(greeting)),
            ("hello", answer) => is_ours = answer == number.to_string(),
            ("offers", words) => {
                let [baud, change, load, reuse, files, force] =
                    ["baud", "change", "load", "reuse", "files", "force"]
                        .map(|word| words.split(' ').any(|offer| offer == word));
                greeting.offers = Offers { baud, change, load, reuse, files, force };
            }
            ("line", line) => greeting.is_over_usb = line == "usb",
            ("uptime", milliseconds) => {
                let uptime = milliseconds.parse().ok().map(Duration::from_millis);
                greeting.booted = uptime.and_then(|uptime| session.now().checked_sub(uptime));
            }
            _ => greeting.earlier.extend(verdict(&line)),
        }
    }
}

/// Gets in step with the kernel at the usual rate, from any state. `None` after `patience`.
pub fn connect(session: &mut Session, patience: Duration) -> Result<Option<Greeting>> {
    let deadline = session.now() + patience;
    let mut wait = FIRST_WAIT;
    while session.now() < deadline {
        session.slow_down()?;
        if let Some(greeting) = greet(session, &[], wait)? {
            return Ok(Some(greeting));
        }
        wait = LONGEST_WAIT.min(2 * wait);
    }
    Ok(None)
}

/// Moves to the fastest rate that the session allows and that proves to work.
pub fn speed_up(session: &mut Session) -> Result<()> {
    let every_byte: Vec<u8> = (0..=u8::MAX).collect();
    for baud in RATES {
        if baud > session.most_baud || session.is_the_boards_usb() {
            continue;
        }
        session.write_line(&request("baud", baud, &[]))?;
        if session.next_verdict(session.now() + session.patience)? == Some(Ok(()))
            && session.set_baud(baud).is_ok()
            && greet(session, &every_byte, FIRST_WAIT)?.is_some_and(|greeting| greeting.offers.baud)
        {
            return Ok(());
        }
        session.most_baud = baud - 1;
        connect(session, session.patience)?;
    }
    Ok(())
}
