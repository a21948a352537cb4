//! A real board's serial port.

use std::{
    io::{self, ErrorKind},
    time::Duration,
};

use anyhow::{Context, Result, anyhow, bail};
use serialport::{ClearBuffer, SerialPort, SerialPortInfo, SerialPortType};

use crate::{
    session::{KILL_LINE, Link, SLOW_DOWN, SLOWING_TIME, USUAL_BAUD},
    system,
};

const WRITE_LIMIT: Duration = Duration::from_secs(5);
/// On macOS, a maker's driver gives its adapter a second name beside Apple's.
const MAKERS_NAMES: [&str; 3] =
    ["/dev/cu.SLAB_USBtoUART", "/dev/cu.wchusbserial", "/dev/cu.PL2303"];

pub struct Port {
    /// `None` once it has been lost. The next write opens it again.
    port: Option<Box<dyn SerialPort>>,
    name: String,
    /// Otherwise it was the only adapter, which may come back under another name.
    was_named: bool,
}

impl Port {
    /// Opens `name`, or the only USB serial adapter.
    pub fn open(name: Option<&str>) -> Result<Self> {
        let was_named = name.is_some();
        let name = name.map_or_else(
            || only_adapter(usb_adapters(&serialport::available_ports().unwrap_or_default())),
            |name| Ok(name.to_owned()),
        )?;
        let mut port =
            system::open_port(&name, USUAL_BAUD).map_err(|error| explain(&name, &error))?;
        raise_dtr(&mut *port);
        port.clear(ClearBuffer::Input).with_context(|| format!("cannot use {name}"))?;
        let mut port = Self { port: Some(port), name, was_named };
        // A tool that was killed a moment ago may have left the board at a faster rate.
        port.attempt(WRITE_LIMIT, |port| port.write_all(SLOW_DOWN))?;
        std::thread::sleep(SLOWING_TIME);
        port.attempt(WRITE_LIMIT, |port| port.write_all(KILL_LINE))?;
        Ok(port)
    }

    /// If `action` fails, the port counts as lost.
    fn attempt<T>(
        &mut self,
        limit: Duration,
        action: impl FnOnce(&mut dyn SerialPort) -> io::Result<T>,
    ) -> Result<T> {
        let port = self.port.as_deref_mut().ok_or_else(|| io::Error::from(ErrorKind::NotConnected));
        let result = port.and_then(|port| {
            port.set_timeout(limit)?;
            action(port)
        });
        result.map_err(|cause| {
            self.port = None;
            anyhow!(
                "lost {} ({cause}): was the adapter unplugged? Plug it in and try again",
                self.name
            )
        })
    }
}

impl Link for Port {
    fn write(&mut self, bytes: &[u8]) -> Result<()> {
        self.attempt(WRITE_LIMIT, |port| port.write_all(bytes)).or_else(|loss| {
            *self = Self::open(self.was_named.then_some(&self.name)).map_err(|_| loss)?;
            self.attempt(WRITE_LIMIT, |port| port.write_all(bytes))
        })
    }

    fn read(&mut self, timeout: Duration) -> Result<Vec<u8>> {
        // On Windows a timeout is in milliseconds, and 0 is not always taken for none.
        if timeout.is_zero() && self.attempt(WRITE_LIMIT, |port| Ok(port.bytes_to_read()?))? == 0 {
            return Ok(Vec::new());
        }
        let mut buffer = [0; 4096];
        self.attempt(timeout.max(Duration::from_millis(1)), |port| match port.read(&mut buffer) {
            Ok(0) => Err(ErrorKind::UnexpectedEof.into()),
            Err(error) if matches!(error.kind(), ErrorKind::TimedOut | ErrorKind::Interrupted) => {
                Ok(Vec::new())
            }
            count => Ok(buffer[..count?].to_vec()),
        })
    }

    fn set_baud(&mut self, baud: u32) -> Result<()> {
        // A lost port comes back at the usual rate.
        let Some(port) = &mut self.port else { return Ok(()) };
        let _may_be_cut_short = port.flush();
        port.set_baud_rate(baud)?;
        raise_dtr(&mut **port);
        Ok(())
    }

    fn silence(&self, _: Duration, has_console: bool) -> String {
        if has_console {
            return format!(
                "{} has gone silent: the board has lost power, or its program hangs",
                self.name
            );
        }
        format!(
            "{} is silent; check that the board has power and runs oledpi, and that the adapter's \
             RX is on pin 8, its TX on pin 10 and its ground on pin 6",
            self.name
        )
    }
}

/// Some adapters, such as the Debug Probe, pass nothing on without it. Windows opens a port with DTR
/// low, and lowers it again at each change of rate.
fn raise_dtr(port: &mut dyn SerialPort) {
    let _a_pseudo_terminal_has_none = port.write_data_terminal_ready(true);
}

/// One name for each adapter.
fn usb_adapters(ports: &[SerialPortInfo]) -> Vec<String> {
    let is_makers =
        |port: &SerialPortInfo| MAKERS_NAMES.iter().any(|name| port.port_name.starts_with(name));
    let identity = |port: &SerialPortInfo| match &port.port_type {
        // macOS lists each name twice, and the `tty.` one waits for a carrier.
        SerialPortType::UsbPort(usb) if !port.port_name.starts_with("/dev/tty.") => {
            Some((usb.vid, usb.pid, usb.serial_number.clone()))
        }
        _ => None,
    };
    let is_second_name = |port: &SerialPortInfo| {
        is_makers(port)
            && ports.iter().any(|other| !is_makers(other) && identity(other) == identity(port))
    };
    let adapters = ports.iter().filter(|port| identity(port).is_some() && !is_second_name(port));
    adapters.map(|port| port.port_name.clone()).collect()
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
        _ if !system::port_exists(name) => {
            "it does not exist; plug the adapter in, or leave --port out to search"
        }
        Io(ErrorKind::PermissionDenied) => {
            &format!("permission denied; {}", system::how_to_get_access(name))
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

    #[test]
    fn an_adapter_with_four_names_on_macos_is_one_adapter() {
        let usb = |name: &str, vid| {
            let info = serialport::UsbPortInfo {
                vid,
                pid: 1,
                serial_number: None,
                manufacturer: None,
                product: None,
            };
            SerialPortInfo {
                port_name: format!("/dev/{name}"),
                port_type: SerialPortType::UsbPort(info),
            }
        };
        let one = ["cu.usbserial-1", "tty.usbserial-1", "cu.SLAB_USBtoUART", "tty.SLAB_USBtoUART"];
        assert_eq!(usb_adapters(&one.map(|name| usb(name, 1))), ["/dev/cu.usbserial-1"]);
        assert_eq!(usb_adapters(&[usb("cu.usbserial-1", 1), usb("cu.wchusbserial2", 2)]).len(), 2);
        assert_eq!(usb_adapters(&[usb("ttyUSB0", 1), usb("ttyUSB1", 1)]).len(), 2);
    }

    /// Tests may run as root, whom no port refuses.
    #[test]
    fn a_forbidden_port_names_the_group_to_join() {
        let error = serialport::Error::from(std::io::Error::from(ErrorKind::PermissionDenied));
        assert!(explain("/", &error).to_string().contains("usermod -aG root $USER"));
    }
}
