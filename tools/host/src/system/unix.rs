//! Linux and macOS.

pub use std::os::unix::net::{UnixListener as Listener, UnixStream as Stream};
use std::{
    ffi::OsStr,
    fs, io,
    os::{
        fd::{AsFd, OwnedFd},
        unix::{
            fs::{DirBuilderExt, FileTypeExt, MetadataExt},
            process::CommandExt,
        },
    },
    path::{Path, PathBuf},
    process::{Child, ChildStderr, Command, Stdio},
    time::Duration,
};

use anyhow::Result;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::{
    fs::{Mode, OFlags},
    pty, termios,
};
pub use serialport::TTYPort as NativePort;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};

pub const STOP_SIGNALS: &[i32] = &[SIGINT, SIGTERM, SIGHUP];

pub fn shell(line: &str) -> Command {
    let mut shell = Command::new("/bin/sh");
    shell.args(["-c", line]);
    shell
}

/// Opens a file as a double click would.
pub fn opener(file: &Path) -> Command {
    let mut opener = Command::new(if cfg!(target_os = "macos") { "open" } else { "xdg-open" });
    opener.arg(file);
    opener
}

/// In raw mode, the arrow keys already come as escape sequences.
pub fn pass_on_every_key() -> io::Result<()> {
    Ok(())
}

pub fn is_a_disk(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|metadata| metadata.file_type().is_block_device())
}

/// The kind of the file system that is mounted on this very folder.
pub fn format_of(folder: &Path) -> Option<String> {
    let mounts = Command::new("mount").output().ok()?.stdout;
    let place = format!(" on {} ", fs::canonicalize(folder).ok()?.display());
    // Linux goes on with `type vfat (rw)`, and macOS with `(msdos, local)`.
    String::from_utf8_lossy(&mounts).lines().rev().find_map(|line| {
        let rest = line.split_once(&place)?.1;
        let rest = rest.strip_prefix("type ").or(rest.strip_prefix('('))?;
        rest.split([' ', ',', ')']).next().map(String::from)
    })
}

/// Only its owner may look inside.
pub fn make_private_folder(folder: &Path) -> io::Result<()> {
    fs::DirBuilder::new().recursive(true).mode(0o700).create(folder)
}

pub fn sync_folder(folder: &Path) -> io::Result<()> {
    let folder = fs::File::open(folder)?;
    // A rename also leaves the file's own entry unwritten, which a sync of the folder does not reach.
    #[cfg(target_os = "linux")]
    {
        const MSDOS_SUPER_MAGIC: rustix::fs::FsWord = 0x4D44;
        if rustix::fs::fstatfs(&folder)?.f_type == MSDOS_SUPER_MAGIC {
            rustix::fs::syncfs(&folder)?;
        }
    }
    folder.sync_all()
}

/// A job in the background would be stopped for reading its terminal.
pub fn may_read_the_input() -> bool {
    let foreground = rustix::termios::tcgetpgrp(io::stdin()).ok();
    foreground.is_none_or(|group| group == rustix::process::getpgrp())
}

pub fn whole_folder(path: &Path) -> PathBuf {
    path.to_owned()
}

pub fn open_port(name: &str, baud: u32) -> serialport::Result<NativePort> {
    let open = |baud: u32| serialport::new(name, baud).open_native();
    // On macOS a pseudo-terminal refuses every rate, and 0 asks for none.
    open(baud).or_else(|error| {
        if cfg!(target_os = "macos") { open(0).map_err(|_| error) } else { Err(error) }
    })
}

/// A port that anybody else has open would stay locked after it is closed.
pub fn unlock_port(port: &mut NativePort) {
    let _may_be_lost = port.set_exclusive(false);
}

/// For as long as this is open, the port keeps DTR and its input, whoever else opens and closes it.
pub fn keep_port_open(name: impl AsRef<Path>) -> Option<fs::File> {
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::NONBLOCK | OFlags::CLOEXEC;
    rustix::fs::open(name.as_ref(), flags, Mode::empty()).ok().map(fs::File::from)
}

/// Our end of a raw pseudo-terminal, which never blocks; the other end; and its name.
pub fn open_a_terminal() -> io::Result<(fs::File, fs::File, PathBuf)> {
    let ours = pty::openpt(pty::OpenptFlags::RDWR | pty::OpenptFlags::NOCTTY)?;
    rustix::io::fcntl_setfd(&ours, rustix::io::FdFlags::CLOEXEC)?;
    rustix::io::ioctl_fionbio(&ours, true)?;
    pty::grantpt(&ours).and_then(|()| pty::unlockpt(&ours))?;
    let name = PathBuf::from(&*pty::ptsname(&ours, Vec::new())?.to_string_lossy());
    let theirs = keep_port_open(&name).ok_or(io::ErrorKind::NotFound)?;
    let mut modes = termios::tcgetattr(&theirs)?;
    modes.make_raw();
    termios::tcsetattr(&theirs, termios::OptionalActions::Now, &modes)?;
    Ok((ours.into(), theirs, name))
}

pub fn port_exists(name: &str) -> bool {
    Path::new(name).exists()
}

/// What to do about a port that is forbidden.
pub fn how_to_get_access(port: &str) -> String {
    let id = fs::metadata(port).map_or("GROUP".to_owned(), |metadata| metadata.gid().to_string());
    let groups = fs::read_to_string("/etc/group").unwrap_or_default();
    let entry = groups.lines().find(|entry| entry.split(':').nth(2) == Some(&id));
    let group = entry.and_then(|entry| entry.split(':').next()).unwrap_or(&id);
    if cfg!(target_os = "macos") {
        format!("join its group with `sudo dseditgroup -o edit -a $USER {group}`")
    } else {
        format!("join its group with `sudo usermod -aG {group} $USER`, then log in again")
    }
}

pub fn check_simulator() -> Result<()> {
    Ok(())
}

pub fn listen(path: &Path) -> io::Result<Listener> {
    Listener::bind(path)
}

/// Keeps Ctrl-C from reaching the program.
pub fn detach(command: &mut Command) -> &mut Command {
    command.process_group(0)
}

/// Has a shell run `command` on `argument` when this program ends, even if it is killed outright. Kill the
/// shell to call that off.
pub fn when_we_end(command: &str, argument: impl AsRef<OsStr>) -> io::Result<Child> {
    let mut shell = shell(&format!("trap '' INT TERM HUP; read -r _; {command} \"$0\""));
    detach(shell.arg(argument))
        .stdin(Stdio::piped())
        .stdout(Stdio::null())
        .stderr(Stdio::null())
        .spawn()
}

pub fn never_block(pipe: &ChildStderr) -> io::Result<()> {
    Ok(rustix::io::ioctl_fionbio(pipe, true)?)
}

/// Something that input can be waited for on.
pub struct Source(OwnedFd);

impl Source {
    pub fn of(file: &impl AsFd) -> io::Result<Self> {
        file.as_fd().try_clone_to_owned().map(Self)
    }
}

/// Waits until one of `sources` can be read, or `timeout`.
pub fn wait_for_input(sources: &[Source], timeout: Duration) {
    let mut sources: Vec<_> =
        sources.iter().map(|source| PollFd::new(&source.0, PollFlags::IN)).collect();
    // If it fails or is interrupted, the caller reads nothing and comes round again.
    let _ = poll(&mut sources, Timespec::try_from(timeout).ok().as_ref());
}
