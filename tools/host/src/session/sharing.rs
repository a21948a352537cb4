//! How several of our programs take turns on one port, with no daemon: by locks on a few files in the user's
//! cache. A lock goes with its program, however that ends.

use std::{
    fs::{self, File},
    io::{BufRead, BufReader, Seek, SeekFrom, Write},
    path::PathBuf,
};

use super::ports::Choice;
use crate::system;

/// Held by the one that has the port.
const TURN: &str = "turn";
/// Held by all that wait for it.
const WAITING: &str = "waiting";
/// Held by all that want the key events, which whoever has the port then adds to `EVENTS`.
const LISTENING: &str = "listening";
const EVENTS: &str = "events";

const LONGEST_EVENT: usize = 32;

/// If it is not, it is ours until it is closed.
fn is_locked_by_another(file: &File) -> bool {
    matches!(file.try_lock(), Err(fs::TryLockError::WouldBlock))
}

#[derive(Clone)]
pub struct Sharing {
    /// The board's serial number, if the port is its own.
    pub board: Option<String>,
    /// Without one, each program finds the port busy or free, and that is all.
    folder: Option<PathBuf>,
}

impl Sharing {
    pub fn of(Choice { name, board }: &Choice) -> Self {
        let device =
            fs::canonicalize(name).map_or(name.to_lowercase(), |path| path.display().to_string());
        let key = board.as_ref().unwrap_or(&device).replace(|c: char| !c.is_alphanumeric(), "_");
        let folder = system::cache_folder().map(|cache| cache.join("ports").join(key));
        Self {
            board: board.clone(),
            folder: folder.filter(|folder| system::make_private_folder(folder).is_ok()),
        }
    }

    fn open(&self, name: &str) -> Option<File> {
        File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(self.folder.as_ref()?.join(name))
            .ok()
    }

    fn hold(&self, name: &str) -> Option<File> {
        self.open(name).filter(|file| file.lock_shared().is_ok())
    }

    fn is_held(&self, name: &str) -> bool {
        self.open(name).as_ref().is_some_and(is_locked_by_another)
    }

    /// Asks for the port, until the result is dropped.
    pub fn wait_in_line(&self) -> Option<File> {
        self.hold(WAITING)
    }

    /// `None` while it is another's.
    pub fn take_the_turn(&self) -> Option<Turn> {
        let lock = self.open(TURN);
        let is_taken = lock.as_ref().is_some_and(is_locked_by_another);
        (!is_taken).then(|| Turn { sharing: self.clone(), _lock: lock, line: Vec::new() })
    }

    pub fn is_wanted(&self) -> bool {
        self.is_held(WAITING)
    }

    pub fn is_free(&self) -> bool {
        !self.is_wanted() && !self.is_held(TURN)
    }

    pub fn has_listeners(&self) -> bool {
        self.is_held(LISTENING)
    }

    /// They say what was pressed, so they are not left lying about.
    fn forget_unwanted_events(&self) {
        if let Some(folder) = self.folder.as_ref().filter(|_| !self.has_listeners()) {
            let _may_be_none = fs::remove_file(folder.join(EVENTS));
        }
    }

    pub fn listen(&self) -> Option<Listener> {
        self.forget_unwanted_events();
        let (lock, mut events) = (self.hold(LISTENING)?, self.open(EVENTS)?);
        events.seek(SeekFrom::End(0)).ok()?;
        Some(Listener {
            sharing: self.clone(),
            lock,
            events: BufReader::new(events),
            line: String::new(),
        })
    }
}

pub struct Turn {
    pub sharing: Sharing,
    _lock: Option<File>,
    /// The start of the line that is arriving.
    line: Vec<u8>,
}

impl Turn {
    /// Gets all that the board says, and passes on its key events.
    pub fn overhear(&mut self, bytes: &[u8]) {
        for piece in bytes.split_inclusive(|&byte| byte == b'\n') {
            self.line.extend(piece.iter().take(LONGEST_EVENT - self.line.len()));
            if piece.ends_with(b"\n") {
                let line = std::mem::take(&mut self.line);
                if line.starts_with(b"key ")
                    && line.ends_with(b"\n")
                    && self.sharing.has_listeners()
                {
                    let _only_a_listener_would_care =
                        self.sharing.open(EVENTS).map(|mut file| file.write_all(&line));
                }
            }
        }
    }

    pub fn is_within_a_line(&self) -> bool {
        !self.line.is_empty()
    }
}

/// Gets the lines that start with `key`, whoever has the port.
pub struct Listener {
    pub sharing: Sharing,
    lock: File,
    events: BufReader<File>,
    line: String,
}

impl Drop for Listener {
    fn drop(&mut self) {
        let _closing_would_too = self.lock.unlock();
        self.sharing.forget_unwanted_events();
    }
}

impl Listener {
    pub fn next_line(&mut self) -> Option<String> {
        self.events.read_line(&mut self.line).ok()?;
        self.line.ends_with('\n').then(|| std::mem::take(&mut self.line).trim_end().to_owned())
    }
}
