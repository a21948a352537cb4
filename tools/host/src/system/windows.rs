//! Windows.

pub use std::net::{TcpListener as Listener, TcpStream as Stream};
use std::{
    ffi::OsStr,
    fs::File,
    io::{self, ErrorKind::Unsupported},
    os::windows::process::CommandExt,
    path::{Component, Path, PathBuf, Prefix},
    process::{Child, ChildStderr, Command},
    time::Duration,
};

use anyhow::{Result, bail};
use crossterm_winapi::{ConsoleMode, Handle};
pub use serialport::COMPort as NativePort;
use signal_hook::consts::{SIGINT, SIGTERM, signal::SIGBREAK};

pub const STOP_SIGNALS: &[i32] = &[SIGINT, SIGTERM, SIGBREAK];

pub fn shell(line: &str) -> Command {
    let mut shell = Command::new("cmd");
    // It has rules of its own for quotes. With /S it only takes off the outer pair.
    shell.args(["/D", "/S", "/C"]).raw_arg(format!("\"{line}\""));
    shell
}

/// Opens a file as a double click would.
pub fn opener(file: &Path) -> Command {
    let mut opener = Command::new("explorer");
    opener.arg(file);
    opener
}

/// Has the arrow keys come as escape sequences.
pub fn pass_on_every_key() -> io::Result<()> {
    const ENABLE_VIRTUAL_TERMINAL_INPUT: u32 = 0x200;
    let console = ConsoleMode::from(Handle::current_in_handle()?);
    console.set_mode(console.mode()? | ENABLE_VIRTUAL_TERMINAL_INPUT)
}

/// Such as `\\.\PhysicalDrive1` and `\\.\E:`.
pub fn is_a_disk(path: &Path) -> bool {
    matches!(path.components().next(), Some(Component::Prefix(prefix)) if matches!(prefix.kind(), Prefix::DeviceNS(_)))
}

/// The kind of the file system whose top folder this is.
pub fn format_of(folder: &Path) -> Option<String> {
    let drive = std::path::absolute(folder).ok().filter(|path| path.parent().is_none())?;
    let mut shell = Command::new("powershell");
    shell.args(["-NoProfile", "-Command", "([IO.DriveInfo]$env:OLEDPI_DRIVE).DriveFormat"]);
    let output = shell.env("OLEDPI_DRIVE", drive).output().ok()?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

/// All below a user's home is private already.
pub fn make_private_folder(folder: &Path) -> io::Result<()> {
    std::fs::create_dir_all(folder)
}

/// Windows writes a removable card's folders at once.
pub fn sync_folder(_: &Path) -> io::Result<()> {
    Ok(())
}

pub fn may_read_the_input() -> bool {
    true
}

/// `E:` alone means the current folder on that drive, but whoever types it means the card.
pub fn whole_folder(path: &Path) -> PathBuf {
    match path.components().collect::<Vec<_>>()[..] {
        [Component::Prefix(_)] => path.join(Component::RootDir),
        _ => path.to_owned(),
    }
}

pub fn open_port(name: &str, baud: u32) -> serialport::Result<NativePort> {
    serialport::new(name.trim_end_matches(':'), baud).open_native()
}

pub fn unlock_port(_: &mut NativePort) {}

/// Windows lets only one program have a port open.
pub fn keep_port_open(_: &str) -> Option<File> {
    None
}

pub fn port_exists(name: &str) -> bool {
    let name = name.trim_start_matches(r"\\.\").trim_end_matches(':');
    serialport::available_ports()
        .is_ok_and(|ports| ports.iter().any(|port| port.port_name.eq_ignore_ascii_case(name)))
}

/// What to do about a port that is forbidden.
pub fn how_to_get_access(_: &str) -> String {
    "close the other program that has it open".to_owned()
}

pub fn check_simulator() -> Result<()> {
    bail!(
        "the simulator does not run on Windows itself; use it in WSL (`wsl --install`), or name a board with --port"
    )
}

// The rest is only for the simulator, which stops at the check above, and for Debian's firmware.

pub fn listen(_: &Path) -> io::Result<Listener> {
    Err(Unsupported.into())
}

pub fn open_a_terminal() -> io::Result<(File, File, PathBuf)> {
    Err(Unsupported.into())
}

pub fn detach(command: &mut Command) -> &mut Command {
    command
}

pub fn when_we_end(_: &str, _: impl AsRef<OsStr>) -> io::Result<Child> {
    Err(Unsupported.into())
}

pub fn never_block(_: &ChildStderr) -> io::Result<()> {
    Err(Unsupported.into())
}

pub enum Source {}

impl Source {
    pub fn of<T>(_: &T) -> io::Result<Self> {
        Err(Unsupported.into())
    }
}

pub fn wait_for_input(_: &[Source], timeout: Duration) {
    std::thread::sleep(timeout);
}
