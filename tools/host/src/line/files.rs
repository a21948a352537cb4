//! Copies files to and from the card in a running board. They pass through the loader's memory.

use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use base64::prelude::*;
use crc32fast::Hasher;

use super::{
    handshake::{self, Greeting, Offers},
    loader, request,
};
use crate::session::{Reply, Session};

pub const LARGEST_FILE: usize = 16 << 20;
const PEEK_BYTES: usize = 3072;
const ATTEMPTS: u32 = 8;
/// A slow card may take three seconds over any of a slice's sectors.
const CARD_PATIENCE: Duration = Duration::from_secs(60);
/// What the kernel says of a request that it cannot read, or does not know.
const DAMAGED: &str = "the request is damaged";
pub const TOO_OLD: &str =
    "the board's kernel is too old to reach its card; `oledpi install` gives it a new one";

/// Gets what is being done, and how much of how much.
pub type Progress<'a> = dyn FnMut(&'static str, usize, usize) + 'a;

/// A file that is in the board's memory.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Staged {
    length: usize,
    pub check: u32,
}

impl Staged {
    pub fn of(contents: &[u8]) -> Self {
        Self { length: contents.len(), check: crc32fast::hash(contents) }
    }
}

fn file_request(name: &str, file: &str, number: usize, check: u32) -> String {
    request(name, number as u32, &[&check.to_le_bytes(), file.as_bytes()].concat())
}

/// Every line of a `put`, for a cable that loses nothing. The last is repeated until all is done.
pub fn requests(name: &str, contents: &[u8]) -> Vec<String> {
    let Staged { length, check } = Staged::of(contents);
    loader::pieces(contents, &[])
        .into_iter()
        .chain([file_request("write", name, length, check)])
        .collect()
}

/// Sends a request until it is understood, and `read` can make sense of the reply.
fn ask<T>(session: &mut Session, line: &str, read: impl Fn(&Reply) -> Option<T>) -> Result<T> {
    for _ in 0..ATTEMPTS {
        session.write_line(line)?;
        let patience = std::mem::replace(&mut session.patience, CARD_PATIENCE);
        let reply = session.reply(None);
        session.patience = patience;
        let reply = reply?;
        match (&reply.error, read(&reply)) {
            (None, Some(answer)) => return Ok(answer),
            (Some(cause), _) if !cause.starts_with(DAMAGED) && !cause.contains("binary noise") => {
                let problems = reply.lines.iter().filter_map(|line| line.strip_prefix("problem: "));
                bail!(
                    "{cause}{}",
                    String::from_iter(problems.map(|problem| format!("\n  {problem}")))
                )
            }
            _ => drop(handshake::greet(session, &[], session.patience)?),
        }
    }
    bail!("the line keeps damaging what is sent; try --baud 115200")
}

fn number(reply: &Reply, key: &str) -> Option<usize> {
    reply.value(key).ok()?.parse().ok()
}

/// Why a kernel that does not offer files does not. `None` if it is too old to tell.
pub fn refusal(session: &mut Session, greeting: &Greeting) -> Result<Option<String>> {
    if !greeting.offers.baud {
        return Ok(None);
    }
    session.write_line(&file_request("fits", "", 0, 0))?;
    Ok(session.reply(None)?.error.filter(|cause| !cause.starts_with(DAMAGED)))
}

/// Gets in step with a kernel that offers files.
pub fn connect(session: &mut Session) -> Result<Greeting> {
    let greeting = handshake::connect(session, session.patience)?;
    let greeting = greeting.with_context(|| session.no_answer("reply"))?;
    if !greeting.offers.files {
        bail!("{}", refusal(session, &greeting)?.as_deref().unwrap_or(TOO_OLD));
    }
    Ok(greeting)
}

/// Returns what the kernel has warned of.
pub fn put(
    session: &mut Session,
    name: &str,
    contents: &[u8],
    progress: &mut Progress<'_>,
) -> Result<Vec<String>> {
    stage(session, name, contents, progress)?;
    write(session, name, Staged::of(contents), progress)
}

/// The same, even if the file closes the line.
pub fn force(
    session: &mut Session,
    name: &str,
    contents: &[u8],
    progress: &mut Progress<'_>,
) -> Result<Vec<String>> {
    let request = if stage(session, name, contents, progress)?.force { "force" } else { "write" };
    write_by(request, session, name, Staged::of(contents), progress)
}

fn stage(
    session: &mut Session,
    name: &str,
    contents: &[u8],
    progress: &mut Progress<'_>,
) -> Result<Offers> {
    ensure!(contents.len() <= LARGEST_FILE, "it is too large: the limit is 16 MiB");
    let greeting = connect(session)?;
    ask(session, &file_request("fits", name, contents.len(), 0), |_| Some(()))?;
    let offers = greeting.offers;
    loader::stage(session, greeting, contents, &mut |done, all| progress("sent", done, all))?;
    Ok(offers)
}

pub fn write(
    session: &mut Session,
    name: &str,
    file: Staged,
    progress: &mut Progress<'_>,
) -> Result<Vec<String>> {
    write_by("write", session, name, file, progress)
}

fn write_by(
    request: &str,
    session: &mut Session,
    name: &str,
    file: Staged,
    progress: &mut Progress<'_>,
) -> Result<Vec<String>> {
    let line = file_request(request, name, file.length, file.check);
    loop {
        let (done, warnings) = ask(session, &line, |reply| {
            let warnings = reply.lines.iter().filter_map(|line| line.strip_prefix("warning: "));
            Some((number(reply, "done")?, warnings.map(String::from).collect()))
        })?;
        progress("written", done, file.length);
        if done == file.length {
            return Ok(warnings);
        }
    }
}

/// Has the board read a file into its memory.
pub fn read(session: &mut Session, name: &str, progress: &mut Progress<'_>) -> Result<Staged> {
    connect(session)?;
    let (mut whole, mut at) = (Hasher::new(), 0);
    loop {
        let facts = |reply: &Reply| {
            Some((number(reply, "length")?, number(reply, "done")?, number(reply, "check")?))
        };
        let (length, done, check) = ask(session, &file_request("read", name, at, 0), facts)?;
        ensure!(done > at || done == length, "the file has changed meanwhile; try again");
        whole.combine(&Hasher::new_with_initial_len(check as u32, done.saturating_sub(at) as u64));
        progress("read", done, length);
        if done == length {
            return Ok(Staged { length, check: whole.finalize() });
        }
        at = done;
    }
}

pub fn fetch(session: &mut Session, file: Staged, progress: &mut Progress<'_>) -> Result<Vec<u8>> {
    handshake::speed_up(session)?;
    let mut contents = Vec::new();
    while contents.len() < file.length {
        let count = PEEK_BYTES.min(file.length - contents.len());
        let line = request("peek", contents.len() as u32, &(count as u32).to_le_bytes());
        contents.extend(ask(session, &line, |reply| {
            let bytes = BASE64_STANDARD.decode(reply.value("bytes").ok()?).ok()?;
            (bytes.len() == count && number(reply, "check")? == crc32fast::hash(&bytes) as usize)
                .then_some(bytes)
        })?);
        progress("received", contents.len(), file.length);
    }
    ensure!(Staged::of(&contents) == file, "its CRC-32 does not hold; try again");
    Ok(contents)
}

pub fn get(session: &mut Session, name: &str, progress: &mut Progress<'_>) -> Result<Vec<u8>> {
    let file = read(session, name, progress)?;
    fetch(session, file, progress)
}

pub fn get_if_there(session: &mut Session, name: &str) -> Result<Option<Vec<u8>>> {
    match get(session, name, &mut |_, _, _| {}) {
        Err(error) if is_missing(&error) => Ok(None),
        file => file.map(Some),
    }
}

pub fn is_missing(error: &anyhow::Error) -> bool {
    error.to_string() == "the card has no such file"
}
