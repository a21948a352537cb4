//! Starts stock QEMU, and makes sure that it ends.

use std::{
    fmt,
    io::ErrorKind,
    path::Path,
    process::{Child, Command, Stdio},
};

use anyhow::{Context, Result, bail, ensure};
use oledpi::kernel::settings::Lcd;
use oledpi_mock::pi::{Model, PanelBus, SecondBus};

use super::Config;
use crate::system::{self, detach};

/// Its files, in the folder that it is given.
pub const IMAGE: &str = "kernel8.img";
pub const GDB_SOCKET: &str = "gdb";
pub const QTEST_SOCKET: &str = "qtest";

const PROGRAM: &str = "qemu-system-aarch64";
const OLDEST: Version = Version(7, 2);
/// The first to model SPI0, I2C and the Pi 4.
const COMPLETE: Version = Version(9, 0);
const INSTALL_HINT: &str =
    "in a clone of oledpi, `tools/install-qemu 9` installs it, or says how to on your system";

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Version(u32, u32);

impl Version {
    /// Otherwise the mock must answer for SPI0 and the BSC, and give the command line.
    pub fn is_complete(self) -> bool {
        self >= COMPLETE
    }
}

impl fmt::Display for Version {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}.{}", self.0, self.1)
    }
}

pub struct Qemu {
    pub process: Child,
    /// Kills QEMU even if this program is killed outright.
    undertaker: Child,
}

impl Qemu {
    /// Starts it halted. Its standard input is the console's, and its standard error the trace.
    pub fn start(config: &Config, version: Version, folder: &Path) -> Result<Self> {
        let image = folder.join(IMAGE);
        let mut command = Command::new(PROGRAM);
        command
            .args(["-M", if config.board.model() == Model::Pi3 { "raspi3b" } else { "raspi4b" }]);
        // One thread makes each stop at a watchpoint eight times faster.
        command.args(["-accel", "tcg,thread=single", "-display", "none", "-monitor", "none", "-S"]);
        command.arg("-kernel").arg(image).args(["-append", &config.command_line]);
        command.args(["-serial", "null", "-serial", if config.pty { "pty" } else { "stdio" }]);
        command.args(["-trace", "memory_region_ops_*"]);
        if config.count_instructions {
            command
                .args(["-icount", if config.skip_sleep { "shift=0,sleep=off" } else { "shift=0" }]);
        }
        let [gdb, qtest] = [GDB_SOCKET, QTEST_SOCKET]
            .map(|name| folder.join(name).display().to_string().replace(',', ",,"));
        command.args(["-chardev", &format!("socket,id=gdb,path={gdb}"), "-gdb", "chardev:gdb"]);
        command.args(["-qtest", &format!("unix:{qtest}"), "-qtest-log", "none"]);

        if let Some(card) = &config.card {
            let drive = format!(
                "format=raw,file={}",
                card.file(folder)?.display().to_string().replace(',', ",,")
            );
            match config.board.model() {
                Model::Pi3 => command.args(["-drive", &format!("if=sd,{drive}")]),
                Model::Pi4 => command
                    .args(["-drive", &format!("if=none,id=card,{drive}")])
                    .args(["-device", "sd-card,drive=card,bus=/generic-sdhci/sd-bus"]),
            };
        }

        // QEMU has none of our chips, but an EEPROM in their place acknowledges just as they do.
        let panel =
            if let PanelBus::I2c { address } = config.wiring.bus { Some(address) } else { None };
        let backpack =
            if let Some(Lcd::Backpack(address)) = config.wired.lcd { Some(address) } else { None };
        let second_panel = if let Some((_, SecondBus::I2c(address))) = config.second_panel {
            Some(address)
        } else {
            None
        };
        let addresses = panel
            .into_iter()
            .chain(config.wiring.fan_address)
            .chain(config.i2c_devices.keys().copied())
            .chain(backpack)
            .chain(second_panel);
        for address in addresses.filter(|_| version.is_complete()) {
            let eeprom = format!("at24c-eeprom,bus=i2c-bus.1,address={address:#x},rom-size=256");
            command.args(["-device", &eeprom]);
        }

        let terminal_name = if config.pty { Stdio::piped() } else { Stdio::null() };
        command.stdin(Stdio::piped()).stdout(terminal_name).stderr(Stdio::piped());
        // In a group of its own, so that Ctrl-C reaches only this program, which then cleans up.
        let mut process = detach(&mut command).spawn().context("cannot start QEMU")?;

        let undertaker = system::when_we_end("kill -9", process.id().to_string())
            .inspect_err(|_| drop(process.kill()))?;
        Ok(Self { process, undertaker })
    }

    pub fn end(&mut self) {
        // This may be another thread, while the program exits. So QEMU is killed first, but reaped last:
        // until then, the id that the undertaker knows stays QEMU's.
        let _already_gone = [self.process.kill(), self.undertaker.kill()];
        let _ = [self.undertaker.wait(), self.process.wait()];
    }
}

impl Drop for Qemu {
    fn drop(&mut self) {
        self.end();
    }
}

/// The version of the QEMU that is installed, if it can run `config`.
pub fn find(config: &Config) -> Result<Version> {
    system::check_simulator()?;
    // `tools/oledpi` names a program that installs it.
    check(config).or_else(|lack| {
        let Some(installer) = std::env::var_os("OLEDPI_INSTALL_QEMU") else { return Err(lack) };
        let Version(major, _) = if config.board.model() == Model::Pi3 { OLDEST } else { COMPLETE };
        let status = Command::new(installer).arg(major.to_string()).stdin(Stdio::null()).status();
        // It has given its own advice, which fits this machine.
        ensure!(status.context("cannot install QEMU")?.success(), "QEMU was not installed");
        check(config)
    })
}

fn check(config: &Config) -> Result<Version> {
    let output = match Command::new(PROGRAM).arg("--version").output() {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            bail!(
                "{PROGRAM} is missing: the simulator needs QEMU {OLDEST} or later; {INSTALL_HINT}"
            )
        }
        other => other.with_context(|| format!("cannot run {PROGRAM}"))?,
    };
    let text = String::from_utf8_lossy(&output.stdout);
    let name = text.split_whitespace().skip_while(|word| *word != "version").nth(1).unwrap_or("?");
    let mut numbers = name.split('.').map(|number| number.parse().unwrap_or(0));
    let version = Version(numbers.next().unwrap_or(0), numbers.next().unwrap_or(0));
    ensure!(
        version >= OLDEST,
        "QEMU {name} is too old: the simulator needs QEMU {OLDEST} or later; {INSTALL_HINT}"
    );
    ensure!(
        version >= COMPLETE || config.board.model() == Model::Pi3,
        "QEMU {name} has no Pi 4: --board pi4 needs QEMU 9 or later; {INSTALL_HINT}"
    );
    Ok(version)
}
