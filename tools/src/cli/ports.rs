//! `oledpi ports`

use anyhow::{Result, ensure};

use oledpi_host::session::serial::describe_ports;

/// List the boards and adapters on USB, and say which port is a console and which a Matrix Orbital display
#[derive(clap::Args)]
pub struct Ports;

impl Ports {
    pub fn execute(self) -> Result<()> {
        let ports = describe_ports();
        ensure!(!ports.is_empty(), "no board and no USB serial adapter found");
        for (name, kind) in ports {
            say!("{name}: {kind}");
        }
        Ok(())
    }
}
