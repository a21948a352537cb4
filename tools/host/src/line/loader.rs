//! Sends a kernel into a running board's RAM, and starts it.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};

use super::{
    Offers, Payload, Pipeline,
    handshake::{Greeting, connect},
    request, reuse, steps,
};
use crate::session::{BREAK_IN, Session};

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

/// Tells `progress` how many of how many pieces are on their way. Returns when all have arrived, and whether
/// the board has been running one of the `earlier` images, and so was sent only the difference.
pub fn send(
    session: &mut Session,
    image: &[u8],
    earlier: &[Vec<u8>],
    progress: &mut dyn FnMut(usize, usize),
) -> Result<bool> {
    let greeting = find_loader(session)?;
    let running = if greeting.offers.reuse { running_image(session, earlier)? } else { None };
    let pieces = running.map_or_else(|| pieces(image, &[]), |running| difference(image, running));
    send_pieces(session, greeting, pieces, progress).map(|()| running.is_some())
}

/// As much of it as the board can reuse.
pub fn running_image<'a>(
    session: &mut Session,
    earlier: &'a [Vec<u8>],
) -> Result<Option<&'a [u8]>> {
    if earlier.is_empty() {
        return Ok(None);
    }
    session.write_line(&request("image", 0, &[]))?;
    let reply = session.reply(None).unwrap_or_default();
    let number =
        |key: &str| reply.value(key).ok()?.parse::<u32>().ok().filter(|&number| number > 0);
    let mut starts = earlier.iter().filter_map(|image| image.get(..number("length")? as usize));
    Ok(starts.find(|start| Some(crc32fast::hash(start)) == number("check")))
}

/// The requests that lay out parts of the `running` image much as `image` has them, and then mend the rest.
fn difference(image: &[u8], running: &[u8]) -> Vec<String> {
    let (mut lines, mut present) = (Vec::new(), Vec::new());
    for runs in reuse::runs(image, running).chunks(PIECE_BYTES / 8) {
        let numbers = runs.iter().flat_map(|&(from, length)| [from as u32, length as u32]);
        lines.push(request(
            "reuse",
            present.len() as u32,
            &Vec::from_iter(numbers.flat_map(u32::to_le_bytes)),
        ));
        runs.iter().for_each(|&(from, length)| present.extend(&running[from..from + length]));
    }
    [lines, pieces(image, &present)].concat()
}

/// Sends any bytes, to a kernel that has just been greeted.
pub(super) fn stage(
    session: &mut Session,
    greeting: Greeting,
    bytes: &[u8],
    progress: &mut dyn FnMut(usize, usize),
) -> Result<()> {
    send_pieces(session, greeting, pieces(bytes, &[]), progress)
}

fn send_pieces(
    session: &mut Session,
    greeting: Greeting,
    pieces: Vec<String>,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<()> {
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
    pieces(image, &[]).into_iter().chain([start(image)]).collect()
}

fn start(image: &[u8]) -> String {
    request("start", image.len() as u32, &crc32fast::hash(image).to_le_bytes())
}

/// [Sends](send) the kernel, and returns when it has started.
pub fn load(
    session: &mut Session,
    image: &[u8],
    earlier: &[Vec<u8>],
    progress: &mut dyn FnMut(usize, usize),
) -> Result<()> {
    let was_a_difference = send(session, image, earlier, progress)?;
    // The new kernel's first words come at the usual rate.
    connect(session, session.patience)?.with_context(|| session.no_answer("reply"))?;
    session.take_boot();
    session.write_line(&start(image))?;
    match session.next_verdict(session.now() + session.patience)? {
        Some(Ok(())) => Ok(()),
        Some(Err(_)) if was_a_difference => load(session, image, &[], progress),
        Some(Err(cause)) => bail!("{cause}; the old kernel goes on, so try again"),
        None => bail!("{}", session.no_answer("reply")),
    }
}

/// `present` is what the board has there already.
pub(super) fn pieces(image: &[u8], present: &[u8]) -> Vec<String> {
    let mut pieces: Vec<(usize, Vec<u8>)> = Vec::new();
    for step in steps::plan(image, present) {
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
    let mut greeting = connect(session, FIRST_PATIENCE / 2)?;
    if greeting.is_none() {
        // Its program may hang.
        session.write(BREAK_IN)?;
        greeting = connect(session, FIRST_PATIENCE)?;
    }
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
