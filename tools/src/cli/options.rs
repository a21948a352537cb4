//! Options that several commands share.

use std::{path::PathBuf, time::Duration};

use anyhow::{Result, ensure};
use clap::Args;

use crate::{
    kernel::Kernel,
    mock::Model,
    serial::Port,
    session::Session,
    sim::{Config, Directive, Simulator},
};

/// Longer than the slowest reply: a 128x64 `screenshot` takes 0.8 s.
const BOARD_PATIENCE: Duration = Duration::from_secs(4);
pub const SIMULATOR_PATIENCE: Duration = Duration::from_secs(10);

#[derive(Args, Default, PartialEq)]
pub struct KernelOptions {
    /// Your own kernel, as an image or an ELF file
    #[arg(long, value_name = "FILE")]
    pub kernel: Option<PathBuf>,
    /// A setting for cmdline.txt, such as panel=128x64
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting_word)]
    pub set: Vec<String>,
}

fn setting_word(text: &str) -> Result<String> {
    let text = text.trim();
    ensure!(text.contains('='), "use KEY=VALUE, such as panel=128x64");
    let has_prefix = text.get(..5).is_some_and(|start| start.eq_ignore_ascii_case("oled."));
    Ok(if has_prefix { text.to_owned() } else { format!("oled.{text}") })
}

#[derive(Args, Default, PartialEq)]
#[command(next_help_heading = "Simulator")]
pub struct SimulatorOptions {
    /// The board to simulate [default: pi3]
    #[arg(long)]
    board: Option<Model>,
    #[command(flatten)]
    pub kernel: KernelOptions,
    /// An input of the MCP3008, 0 to 1023
    #[arg(long, value_name = "CHANNEL=VALUE", value_parser = Directive::adc)]
    adc: Vec<Directive>,
    /// The chip's temperature in degrees Celsius, or none
    #[arg(long, value_name = "DEGREES", value_parser = Directive::temperature, allow_negative_numbers = true)]
    temperature: Option<Directive>,
    /// The firmware's throttling flags: 1 under-voltage, 4 throttled
    #[arg(long, value_name = "HEX", value_parser = Directive::throttled)]
    throttled: Option<Directive>,
    /// A fault before boot: scramble (a warm panel), unplug or exception
    #[arg(long, value_parser = Directive::fault)]
    fault: Vec<Directive>,
    /// Leave the fan's PCA9685 off the bus
    #[arg(long)]
    no_fan: bool,
}

impl SimulatorOptions {
    pub fn config(&self) -> Result<Config> {
        let kernel = Kernel::load(self.kernel.kernel.as_deref())?;
        let mut config =
            Config::new(self.board.unwrap_or_default(), kernel, &self.kernel.set.join(" "))?;
        let directives =
            self.adc.iter().chain(&self.temperature).chain(&self.throttled).chain(&self.fault);
        config.directives = directives.copied().collect();
        config.wiring.fan_address.take_if(|_| self.no_fan);
        Ok(config)
    }
}

/// A board or the simulator.
#[derive(Args, Default, PartialEq)]
pub struct TargetOptions {
    /// The board's serial port [default: the only USB serial adapter]
    #[arg(long, value_name = "DEVICE")]
    port: Option<String>,
    /// Use the simulator instead of a board; any of its options implies this
    #[arg(long)]
    sim: bool,
    #[command(flatten)]
    simulator: SimulatorOptions,
}

pub struct Target {
    pub session: Session,
    pub simulator: Option<Simulator>,
}

impl TargetOptions {
    pub fn connect(&self) -> Result<Target> {
        if !self.sim && self.simulator == SimulatorOptions::default() {
            let session = Session::new(Port::open(self.port.as_deref())?, BOARD_PATIENCE);
            return Ok(Target { session, simulator: None });
        }
        ensure!(
            self.port.is_none(),
            "--port is for a real board, and does not go with the simulator's options"
        );
        let simulator = Simulator::start(&self.simulator.config()?)?;
        let mut session = Session::new(simulator.clone(), SIMULATOR_PATIENCE);
        session.wait_until_ready()?;
        Ok(Target { session, simulator: Some(simulator) })
    }
}

impl Target {
    /// In the simulator there is no other way to see the result.
    pub fn finish(self) -> Result<()> {
        let Some(simulator) = self.simulator else { return Ok(()) };
        say!("{}", simulator.finish()?.to_blocks().join("\n"));
        simulator.check_rules()
    }
}
