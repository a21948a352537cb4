//! Starts stock QEMU, and makes sure that it ends.

use std::{
    io::ErrorKind,
    path::Path,
    process::{Child, Command, Stdio},
};

use anyhow::{Context, Result, bail, ensure};
use oledpi_mock::pi::{Model, PanelBus};

use super::{Config, Debugger};

const PROGRAM: &str = "qemu-system-aarch64";
/// The first to model SPI0, I2C and the Pi 4.
const OLDEST_VERSION: u32 = 9;
const INSTALL_HINT: &str = "install it with `apt install qemu-system-arm` (on Debian 12, from \
                            bookworm-backports) or `brew install qemu`";

pub struct Qemu {
    pub process: Child,
    /// Kills QEMU when its input closes, which happens even if this program is killed outright.
    undertaker: Child,
}

impl Qemu {
    /// Starts it halted. Its standard input is the console's, and its standard error the trace.
    pub fn start(config: &Config, image: &Path, gdb_socket: &Path) -> Result<Self> {
        check_version()?;
        let mut command = Command::new(PROGRAM);
        command.args(["-M", if config.model == Model::Pi3 { "raspi3b" } else { "raspi4b" }]);
        // One thread makes each stop at a watchpoint eight times faster.
        command.args(["-accel", "tcg,thread=single", "-display", "none", "-monitor", "none", "-S"]);
        command.arg("-kernel").arg(image).args(["-append", &config.command_line]);
        command.args(["-serial", "null", "-serial", if config.pty { "pty" } else { "stdio" }]);
        command.args(["-trace", "memory_region_ops_*"]);
        if config.count_instructions {
            command
                .args(["-icount", if config.skip_sleep { "shift=0,sleep=off" } else { "shift=0" }]);
        }
        if let Debugger::User(port) = config.debugger {
            command.args(["-gdb", &format!("tcp:127.0.0.1:{port}")]);
        } else {
            let path = gdb_socket.display().to_string().replace(',', ",,");
            command.args([
                "-chardev",
                &format!("socket,id=gdb,path={path}"),
                "-gdb",
                "chardev:gdb",
            ]);
        }

        // QEMU has none of our chips, but an EEPROM in their place acknowledges just as they do.
        let panel =
            if let PanelBus::I2c { address } = config.wiring.bus { Some(address) } else { None };
        for address in
            panel.into_iter().chain(config.wiring.fan_address).chain(config.i2c_devices.clone())
        {
            let eeprom = format!("at24c-eeprom,bus=i2c-bus.1,address={address:#x},rom-size=256");
            command.args(["-device", &eeprom]);
        }

        let terminal_name = if config.pty { Stdio::piped() } else { Stdio::null() };
        command.stdin(Stdio::piped()).stdout(terminal_name).stderr(Stdio::piped());
        // In a group of its own, so that Ctrl-C reaches only this program, which then cleans up.
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let mut process = command.spawn().context("cannot start QEMU")?;

        let script = format!("trap '' INT TERM HUP; read -r _; kill -9 {}", process.id());
        let mut undertaker = Command::new("/bin/sh");
        undertaker
            .args(["-c", &script])
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::null());
        std::os::unix::process::CommandExt::process_group(&mut undertaker, 0);
        let undertaker = undertaker.spawn().inspect_err(|_| drop(process.kill()))?;
        Ok(Self { process, undertaker })
    }

    pub fn end(&mut self) {
        // The undertaker first, while the id that it knows is still QEMU's.
        for child in [&mut self.undertaker, &mut self.process] {
            let _already_gone = child.kill();
            let _ = child.wait();
        }
    }
}

impl Drop for Qemu {
    fn drop(&mut self) {
        self.end();
    }
}

fn check_version() -> Result<()> {
    let output = match Command::new(PROGRAM).arg("--version").output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            bail!(
                "{PROGRAM} is missing: the simulator needs QEMU {OLDEST_VERSION} or later; {INSTALL_HINT}"
            )
        }
        other => other.with_context(|| format!("cannot run {PROGRAM}"))?,
    };
    let text = String::from_utf8_lossy(&output.stdout);
    let version =
        text.split_whitespace().skip_while(|word| *word != "version").nth(1).unwrap_or("?");
    let major = version.split('.').next().and_then(|major| major.parse::<u32>().ok());
    ensure!(
        major.is_some_and(|major| major >= OLDEST_VERSION),
        "QEMU {version} is too old: the simulator needs QEMU {OLDEST_VERSION} or later; {INSTALL_HINT}"
    );
    Ok(())
}
