//! Makes a kernel the card's, once it has shown from RAM that it comes up.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::{
    files::{self, Progress, Staged},
    loader,
};
use crate::{
    card::{
        KERNEL, PREVIOUS_KERNEL,
        ledger::{self, Ledger, looks_like_ours},
    },
    kernel::Header,
    session::{Reply, Session},
};

/// Long enough for a program's first ticks.
const TRIAL: Duration = Duration::from_secs(1);
/// A warning holds the program's start up for this long.
const NOTICE: Duration = Duration::from_secs(4);

/// Fails unless the kernel could itself be replaced over the cable.
pub fn check_installable(image: &[u8]) -> Result<()> {
    let header = Header::of(image).filter(|header| header.has_runtime).context(
        "this kernel lacks oledpi's runtime, so it could not write itself to the card, nor be replaced \
         over the cable; use `oledpi sd --kernel`",
    )?;
    ensure!(
        header.can_write_the_card,
        "this kernel was built on an oledpi that cannot write to the card; update that, or use `oledpi sd --kernel`"
    );
    header.check_whole(image)
}

/// Returns whether the card had another kernel.
pub fn install(session: &mut Session, image: &[u8], progress: &mut Progress<'_>) -> Result<bool> {
    check_installable(image)?;
    let greeting = loader::find_loader(session)?;
    // A crashed kernel is worth replacing, and says nothing about the card.
    if !greeting.offers.files
        && let Some(cause) =
            files::refusal(session, &greeting)?.filter(|cause| cause.contains("oled."))
    {
        bail!("{cause}");
    }
    loader::load(session, image, &[], &mut |done, all| progress("loaded", done, all))?;
    try_out(session).context(
        "the kernel did not come up, so the card is as it was; switch the board off and on",
    )?;
    write(session, image, progress)
}

fn try_out(session: &mut Session) -> Result<()> {
    let Reply { lines, .. } = session.wait_until_ready()?;
    session.take_boot();
    let has_warnings = lines.iter().any(|line| line.starts_with("warning: "));
    session.idle(if has_warnings { NOTICE + TRIAL } else { TRIAL })?;
    ensure!(!session.take_boot(), "the board restarted");
    session.run("state")?;
    session.check_program()
}

/// Each step leaves a card that boots.
pub fn write(session: &mut Session, image: &[u8], progress: &mut Progress<'_>) -> Result<bool> {
    let text = files::get_if_there(session, ledger::NAME)?;
    let mut ledger = text.and_then(|text| Ledger::parse(&text));
    let (old, new) = (files::read(session, KERNEL, progress)?, Staged::of(image));
    if old == new {
        return Ok(false);
    }
    ensure!(
        ledger.as_ref().is_some_and(|ledger| ledger
            .0
            .get(KERNEL)
            .is_some_and(|entry| entry.check == old.check))
            || looks_like_ours(&files::fetch(session, old, progress)?),
        "the card's {KERNEL} is not from oledpi; write the card once with `oledpi sd`, which keeps a backup"
    );
    files::write(session, PREVIOUS_KERNEL, old, progress)
        .context("cannot keep the previous kernel")?;
    files::put(session, KERNEL, image, progress)?;
    if let Some(ledger) = &mut ledger {
        ledger.note(KERNEL, new.check);
        ledger.note(PREVIOUS_KERNEL, old.check);
        files::put(session, ledger::NAME, &ledger.to_bytes(), &mut |_, _, _| {})?;
    }
    Ok(true)
}

/// Before a kernel is put there by hand. Returns whether the card had one to keep.
pub fn keep_the_previous(
    session: &mut Session,
    next: &[u8],
    progress: &mut Progress<'_>,
) -> Result<bool> {
    let old = match files::read(session, KERNEL, progress) {
        Err(error) if files::is_missing(&error) => return Ok(false),
        // Neither is worth more than what is kept already.
        Ok(old) if [Staged::of(&[]), Staged::of(next)].contains(&old) => return Ok(false),
        old => old?,
    };
    files::write(session, PREVIOUS_KERNEL, old, progress).map(|_| true)
}
