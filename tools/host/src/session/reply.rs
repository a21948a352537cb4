//! What a command can get back.

use std::fmt;

use anyhow::{Context, Result};

use crate::input::words::parse_size;

#[derive(Debug, Default)]
pub struct Reply {
    /// All between the echo and the last line.
    pub lines: Vec<String>,
    /// What followed `error:`.
    pub error: Option<String>,
}

impl Reply {
    pub fn into_result(self) -> Result<Self> {
        self.error.as_ref().map_or(Ok(()), |error| Err(anyhow::anyhow!("{error}")))?;
        Ok(self)
    }

    /// The value on the line `key: value`.
    pub fn value(&self, key: &str) -> Result<&str> {
        let value = self.lines.iter().find_map(|line| line.strip_prefix(key)?.strip_prefix(": "));
        value.with_context(|| format!("the board did not report its {key}"))
    }

    /// Whether this is the banner of a kernel that has our console.
    pub fn is_our_banner(&self) -> bool {
        self.value("board").is_ok() && self.lines.iter().any(|line| line.starts_with("oledpi "))
    }

    /// The picture's size, from the reply to `state`.
    pub fn size(&self) -> Result<(usize, usize)> {
        parse_size(self.value("size")?)
    }
}

/// The board booted while a command was on its way.
#[derive(Debug)]
pub struct Restarted;

impl fmt::Display for Restarted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the board restarted")
    }
}

impl std::error::Error for Restarted {}

/// The kernel has printed this report, and halted.
#[derive(Debug)]
pub struct Crashed(pub(super) String);

impl fmt::Display for Crashed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the kernel crashed: {}", self.0)
    }
}

impl std::error::Error for Crashed {}

/// How a reply ends: `ok`, or with what followed `error:`.
pub type Verdict = Result<(), String>;

pub fn verdict(line: &str) -> Option<Verdict> {
    let error = line.strip_prefix("error:").map(|cause| Err(cause.trim().to_owned()));
    error.or((line == "ok").then_some(Ok(())))
}
