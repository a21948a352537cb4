//! Programs, run as a user would.

use std::{
    ffi::OsStr,
    fs,
    io::{BufRead, BufReader, Write},
    os::unix::fs::PermissionsExt,
    path::PathBuf,
    process::{Child, Command, Stdio},
    sync::mpsc::{Receiver, channel},
    thread,
    time::Instant,
};

use rustix::process::{Pid, Signal, kill_process};
use tempfile::TempDir;

use super::{PATIENCE, eventually};

pub const TOOL: &str = env!("CARGO_BIN_EXE_oledpi");

/// An empty folder to work in, outside the checkout.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), contents).unwrap();
    }

    /// Puts a shell script in the folder `bin`.
    pub fn write_program(&self, name: &str, script: &str) {
        self.write(&format!("bin/{name}"), format!("#!/bin/sh\n{script}\n"));
        fs::set_permissions(self.path("bin").join(name), fs::Permissions::from_mode(0o755))
            .unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        String::from_utf8_lossy(&fs::read(self.path(name)).unwrap()).into_owned()
    }

    /// `arguments` are parted by spaces; a `~` in one stands for a space.
    pub fn command(&self, program: impl AsRef<OsStr>, arguments: &str) -> Command {
        let mut command = Command::new(program);
        command.args(arguments.split_whitespace().map(|argument| argument.replace('~', " ")));
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
            .env("XDG_CACHE_HOME", self.path("cache"))
            .env("TMPDIR", self.0.path())
            .env_remove("OLEDPI_TOKEN");
        command
    }

    pub fn oledpi(&self, arguments: &str) -> Command {
        self.command(TOOL, arguments)
    }
}

/// Each returns all that the program printed.
pub trait Outcome {
    fn ends(&mut self, well: bool, input: &[u8]) -> String;

    #[track_caller]
    fn succeeds(&mut self) -> String {
        self.ends(true, b"")
    }

    #[track_caller]
    fn fails_with(&mut self, cause: &str) -> String {
        let output = self.ends(false, b"");
        assert!(
            output.contains(cause) && !output.contains("panicked"),
            "no {cause:?} in:\n{output}"
        );
        output
    }
}

impl Outcome for Command {
    #[track_caller]
    fn ends(&mut self, well: bool, input: &[u8]) -> String {
        self.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = self.spawn().unwrap_or_else(|error| panic!("{self:?}: {error}"));
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
        assert_eq!(output.status.success(), well, "{self:?} printed:\n{text}");
        text
    }
}

/// A program that runs beside the test, and is killed with it.
pub struct Background {
    pub child: Child,
    lines: Receiver<String>,
}

impl Background {
    pub fn start(command: &mut Command) -> Self {
        let (reader, writer) = std::io::pipe().unwrap();
        let spawned = command.stdout(writer.try_clone().unwrap()).stderr(writer).spawn();
        let (sender, lines) = channel();
        thread::spawn(move || {
            BufReader::new(reader)
                .lines()
                .map_while(Result::ok)
                .try_for_each(|line| sender.send(line))
        });
        Self { child: spawned.unwrap_or_else(|error| panic!("{command:?}: {error}")), lines }
    }

    /// What follows `marker` on the next line that has it.
    #[track_caller]
    pub fn after(&self, marker: &str) -> String {
        let (mut passed, deadline) = (Vec::new(), Instant::now() + PATIENCE);
        while let Ok(line) =
            self.lines.recv_timeout(deadline.saturating_duration_since(Instant::now()))
        {
            match line.split_once(marker) {
                Some((_, rest)) => return rest.to_owned(),
                None => passed.push(line),
            }
        }
        panic!("no {marker:?} in {passed:#?}")
    }

    /// Whether it ends well.
    pub fn wait(&mut self) -> bool {
        eventually(|| self.child.try_wait().unwrap(), Option::is_some).unwrap().success()
    }

    /// Presses Ctrl-C, and returns whether it ends well.
    pub fn interrupt(&mut self) -> bool {
        kill_process(Pid::from_child(&self.child), Signal::INT).unwrap();
        self.wait()
    }
}

impl Drop for Background {
    fn drop(&mut self) {
        let _already_gone = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The processes that `parent` started.
pub fn children_of(parent: u32) -> Vec<String> {
    let list = fs::read_to_string(format!("/proc/{parent}/task/{parent}/children")).unwrap();
    list.split_whitespace().map(String::from).collect()
}

pub fn is_running(process: &str) -> bool {
    fs::read_to_string(format!("/proc/{process}/stat")).is_ok_and(|stat| !stat.contains(") Z "))
}

/// A `PATH` on which QEMU is one from before version 9, with no SPI0 and no BSC. `tools/test` provides it.
pub fn path_with_the_old_qemu() -> std::ffi::OsString {
    let folder = super::repository().join("target/old-qemu/usr/bin");
    assert!(
        folder.join("qemu-system-aarch64").exists(),
        "run tools/test once, which fetches the old QEMU"
    );
    let rest = std::env::var_os("PATH").unwrap();
    std::env::join_paths([folder].into_iter().chain(std::env::split_paths(&rest))).unwrap()
}
