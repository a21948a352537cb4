//! Sends a kernel into a running board's RAM, and starts it.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::{
    Offers, Payload, Pipeline,
    handshake::{Greeting, connect},
    request, steps,
};
use crate::session::Session;

/// With the longest step after them, this many bytes still fit on a line.
const PIECE_BYTES: usize = 960;
/// A few bytes can stand for megabytes, but the board must answer each piece before it counts as lost.
const PIECE_SPAN: usize = 1 << 17;
const FIRST_PATIENCE: Duration = Duration::from_millis(2500);
const POWER_CYCLE: Duration = Duration::from_secs(300);

/// A request that puts a part of the image in place.
struct Piece(String);

impl Payload for Piece {
    const SUPERSEDES: bool = false;

    fn line(&self, _: Option<&Self>, _: Offers) -> String {
        self.0.clone()
    }
}

/// Tells `progress` how many of how many pieces are on their way. Returns when all have arrived.
pub fn send(
    session: &mut Session,
    image: &[u8],
    progress: &mut dyn FnMut(usize, usize),
) -> Result<()> {
    let greeting = find_loader(session)?;
    stage(session, greeting, image, progress)
}

/// The same for any bytes, to a kernel that has just been greeted.
pub(super) fn stage(
    session: &mut Session,
    greeting: Greeting,
    bytes: &[u8],
    progress: &mut dyn FnMut(usize, usize),
) -> Result<()> {
    let pieces = pieces(bytes);
    let count = pieces.len();
    let mut pipeline = Pipeline::start_after(greeting, session)?;
    for (number, piece) in (1..).zip(pieces) {
        pipeline.send(session, Piece(piece))?;
        progress(number, count);
    }
    pipeline.flush(session)
}

/// Every line of a load, for a cable that loses nothing.
pub fn requests(image: &[u8]) -> Vec<String> {
    pieces(image).into_iter().chain([start(image)]).collect()
}

fn start(image: &[u8]) -> String {
    request("start", image.len() as u32, &crc32fast::hash(image).to_le_bytes())
}

/// [Sends](send) the kernel, and returns when it has started.
pub fn load(
    session: &mut Session,
    image: &[u8],
    progress: &mut dyn FnMut(usize, usize),
) -> Result<()> {
    send(session, image, progress)?;
    // The new kernel's first words come at the usual rate.
    connect(session, session.patience)?.with_context(|| session.no_answer("reply"))?;
    session.take_boot();
    session.write_line(&start(image))?;
    match session.next_verdict(session.now() + session.patience)? {
        Some(Ok(())) => Ok(()),
        Some(Err(cause)) => bail!("{cause}; the old kernel goes on, so try again"),
        None => bail!("{}", session.no_answer("reply")),
    }
}

pub(super) fn pieces(image: &[u8]) -> Vec<String> {
    let mut pieces: Vec<(usize, Vec<u8>)> = Vec::new();
    for step in steps::plan(image, &[]) {
        if pieces.last().is_none_or(|(start, bytes)| {
            bytes.len() > PIECE_BYTES || step.start() - start > PIECE_SPAN
        }) {
            pieces.push((step.start(), Vec::new()));
        }
        if let Some((_, bytes)) = pieces.last_mut() {
            step.write(image, bytes);
        }
    }
    pieces.iter().map(|(start, bytes)| request("piece", *start as u32, bytes)).collect()
}

/// If the running kernel has none, the card's may.
pub(super) fn find_loader(session: &mut Session) -> Result<Greeting> {
    let mut greeting = connect(session, FIRST_PATIENCE)?;
    match &greeting {
        Some(greeting) if greeting.offers.baud => {}
        Some(_) => {
            eprintln!("The running kernel has no loader. Restarting the board for the card's.");
            session.run("reboot")?;
            greeting = connect(session, POWER_CYCLE)?;
        }
        None => {
            eprintln!(
                "No loader answers. Switch the board off and on; waiting for the card's kernel."
            );
            greeting = connect(session, POWER_CYCLE)?;
        }
    }
    let greeting = greeting.with_context(|| session.no_answer("loader"))?;
    ensure!(
        greeting.offers.baud,
        "the card's kernel is too old to have a loader; write the card once with `oledpi sd`"
    );
    ensure!(
        greeting.offers.load,
        "the board's loader is off: its card says oled.loader=off or oled.lock=on, or another boot loader started it"
    );
    Ok(greeting)
}
