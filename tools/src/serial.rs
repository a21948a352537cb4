//! A real board's serial port.

use std::{
    io::{ErrorKind, Read, Write},
    path::Path,
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail};
use serialport::{ClearBuffer, SerialPort, SerialPortType};

use crate::session::Link;

const BAUD: u32 = 115_200;
const WRITE_LIMIT: Duration = Duration::from_secs(5);
/// Ctrl-U, which drops any half-typed line and any noise from plugging in.
const KILL_LINE: &[u8] = b"\x15";

pub struct Port {
    port: Box<dyn SerialPort>,
    name: String,
}

impl Port {
    /// Opens `name`, or the only USB serial adapter.
    pub fn open(name: Option<&str>) -> Result<Self> {
        let name = name.map_or_else(|| only_adapter(usb_adapters()), |name| Ok(name.to_owned()))?;
        let port = serialport::new(&name, BAUD).open().map_err(|error| explain(&name, &error))?;
        port.clear(ClearBuffer::Input).with_context(|| format!("cannot use {name}"))?;
        let mut port = Self { port, name };
        port.write(KILL_LINE)?;
        Ok(port)
    }

    fn lost(&self, cause: impl std::fmt::Display) -> anyhow::Error {
        anyhow!("lost {} ({cause}): was the adapter unplugged? Plug it in and try again", self.name)
    }
}

impl Link for Port {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.port.set_timeout(WRITE_LIMIT).map_err(|error| self.lost(error))?;
        self.port.write_all(bytes).map_err(|error| self.lost(error))
    }

    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        self.port.set_timeout(timeout).map_err(|error| self.lost(error))?;
        let mut buffer = [0; 4096];
        match self.port.read(&mut buffer) {
            Ok(0) => Err(self.lost("end of file")),
            Ok(count) => Ok(buffer[..count].to_vec()),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                Ok(Vec::new())
            }
            Err(error) => Err(self.lost(error)),
        }
    }

    fn silence(&self, _: Duration) -> String {
        format!(
            "{} is silent; check that the board has power and runs oledpi, and that the adapter's \
             RX is on pin 8, its TX on pin 10 and its ground on pin 6",
            self.name
        )
    }
}

fn usb_adapters() -> Vec<String> {
    let ports = serialport::available_ports().unwrap_or_default().into_iter();
    let adapters = ports.filter(|port| matches!(port.port_type, SerialPortType::UsbPort(_)));
    // macOS lists each adapter twice, and the `tty.` name waits for a carrier.
    adapters.map(|port| port.port_name).filter(|name| !name.starts_with("/dev/tty.")).collect()
}

fn only_adapter(adapters: Vec<String>) -> Result<String> {
    match &adapters[..] {
        [only] => Ok(only.clone()),
        [] => bail!(
            "no USB serial adapter found: plug one in, name a port with --port, or use --sim for the simulator"
        ),
        several => bail!(
            "several USB serial adapters found; choose one with --port: {}",
            several.join(", ")
        ),
    }
}

fn explain(name: &str, error: &serialport::Error) -> anyhow::Error {
    use serialport::ErrorKind::{Io, NoDevice};
    let advice = match error.kind() {
        _ if !Path::new(name).exists() => {
            "it does not exist; plug the adapter in, or leave --port out to search"
        }
        Io(ErrorKind::PermissionDenied) => {
            "permission denied; join its group with `sudo usermod -aG dialout $USER`, then log in again"
        }
        NoDevice | Io(ErrorKind::ResourceBusy | ErrorKind::WouldBlock) => {
            "it is busy; close the other program that has it open"
        }
        _ => return anyhow!("cannot open {name} as a serial port ({error}); check --port"),
    };
    anyhow!("cannot open {name}: {advice}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_port_may_be_left_out_only_with_exactly_one_adapter() {
        let choose = |names: &[&str]| {
            only_adapter(names.iter().map(|&name| name.to_owned()).collect())
                .map_err(|e| e.to_string())
        };
        assert_eq!(choose(&["/dev/ttyUSB0"]).unwrap(), "/dev/ttyUSB0");
        assert!(choose(&[]).unwrap_err().contains("--sim"));
        assert!(
            choose(&["/dev/ttyUSB0", "/dev/ttyACM0"])
                .unwrap_err()
                .contains("/dev/ttyUSB0, /dev/ttyACM0")
        );
    }

    /// Tests may run as root, whom no port refuses.
    #[test]
    fn a_forbidden_port_names_the_group_to_join() {
        let error = serialport::Error::from(std::io::Error::from(ErrorKind::PermissionDenied));
        assert!(explain("/", &error).to_string().contains("usermod -aG dialout"));
    }
}
