//! `--gdb` for a board, and `oledpi console --kernel`

use std::{fs, io::stdout, path::Path};

use anyhow::{Context, Result};

use super::keyboard::InputLines;
use oledpi_host::{
    debug::Server,
    kernel::{Kernel, symbols::Symbols},
    line::loader,
    session::{Points, Session},
    system::Scratch,
};

/// Says how a board's kernel is, and where, if it has crashed or hangs. Unless it has crashed, it goes on.
pub fn join(session: &mut Session, kernel: &Kernel) -> Result<()> {
    let symbols =
        kernel.elf.as_deref().and_then(Symbols::of).context("--kernel must be an ELF file here")?;
    let halt = session.probe()?.halt()?;
    // Over USB, a newcomer gets the report unasked too.
    session.read(std::time::Duration::ZERO)?;
    session.take_unread();
    let mut held = Kernel { image: kernel.image.clone(), elf: kernel.elf.clone() };
    let _then_it_never_was = held.hold_for_a_debugger();
    if loader::running_image(session, &[kernel.image.clone(), held.image])?.is_none() {
        eprintln!(
            "warning: the board runs another kernel than this file, so names and places will be wrong"
        );
    }
    let mut probe = session.probe()?;
    let report = match &*halt.reason {
        "crash" => halt.report.join("\n"),
        "hang" => "hang: the program has still not returned".to_owned(),
        _ => String::new(),
    };
    if !report.is_empty() {
        say!("{report}\n{}", probe.calls(&halt, &symbols)?.join("\n"));
    }
    if halt.reason == "crash" { Ok(()) } else { probe.resume(&Points::default(), false) }
}

pub fn gdb_command(elf: Option<&Path>, port: u16) -> String {
    let elf = elf.map(|path| format!(" {}", path.display())).unwrap_or_default();
    format!("Waiting for a debugger: gdb-multiarch{elf} -ex 'target remote 127.0.0.1:{port}'")
}

pub struct Gdb {
    server: Server,
    port: u16,
}

impl Gdb {
    pub fn listen(port: u16) -> Result<Self> {
        Ok(Self { server: Server::listen(port)?, port })
    }

    /// Once the kernel `is_up`, its console gets `lines`, and then those that are typed.
    pub fn serve(
        self,
        session: &mut Session,
        file: Option<&Path>,
        is_up: bool,
        lines: Vec<String>,
    ) -> Result<()> {
        // gdb tells of the calls, and asking for them here would take its breakpoints away.
        let (elf, folder) = (session.elf.take(), Scratch::inside(&std::env::temp_dir())?);
        let standard = folder.path().join("kernel8.elf");
        if file.is_none() {
            fs::write(&standard, elf.unwrap_or_default())?;
        }
        say!("{}", gdb_command(Some(file.unwrap_or(&standard)), self.port));
        session.transcript = Some(Box::new(stdout()));
        let (mut lines, mut typed) = (lines.into_iter(), InputLines::new());
        self.server.serve(session, is_up, &mut || lines.next().or_else(|| typed.next_line()))
    }
}
