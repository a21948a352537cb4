//! A simulated Pi, driven through the tool's library.

use std::{path::Path, time::Duration};

use oledpi_host::{
    session::{Reply, Session},
    sim::{Board, Config, Directive, Simulator},
};
use oledpi_mock::{Picture, pi::Model};

use super::{PATIENCE, eventually};

pub const BOARDS: [Model; 2] = [Model::Pi3, Model::Pi4];

/// `settings` are words without their `oled.`.
pub fn config(board: impl Into<Board>, kernel: Option<&Path>, settings: &str) -> Config {
    let words: Vec<_> = settings.split_whitespace().map(|word| format!("oled.{word}")).collect();
    Config::new(board, oledpi_tool::load_kernel(kernel).unwrap(), &words.join(" ")).unwrap()
}

/// When it is dropped, no rule may have been broken.
pub struct Pi {
    pub simulator: Simulator,
    pub session: Session,
    /// The lines before `ready`.
    pub banner: Reply,
}

impl Pi {
    pub fn boot(board: impl Into<Board>, settings: &str) -> Self {
        Self::boot_with(board, settings, &[])
    }

    /// The directives are carried out before the first instruction.
    pub fn boot_with(board: impl Into<Board>, settings: &str, directives: &[&str]) -> Self {
        let mut config = config(board, None, settings);
        config.directives = directives.iter().map(|line| Directive::parse(line).unwrap()).collect();
        Self::boot_from(&config)
    }

    pub fn boot_from(config: &Config) -> Self {
        let mut pi = Self::start(config);
        pi.banner = pi.session.wait_until_ready().unwrap();
        pi
    }

    /// Does not wait for `ready`.
    pub fn start(config: &Config) -> Self {
        let simulator = Simulator::start(config).unwrap();
        Self {
            session: Session::new(simulator.clone(), PATIENCE),
            simulator,
            banner: Reply::default(),
        }
    }

    #[track_caller]
    pub fn lines_until(&mut self, last: &str) -> Vec<String> {
        self.session.lines_until(last, PATIENCE).unwrap().expect(last)
    }

    #[track_caller]
    pub fn run(&mut self, command: &str) -> Reply {
        self.session.run(command).unwrap()
    }

    #[track_caller]
    pub fn error(&mut self, command: &str) -> String {
        self.session.command(command).unwrap().error.expect("an error")
    }

    #[track_caller]
    pub fn crash_report(&mut self) -> String {
        self.session.idle(PATIENCE).unwrap_err().to_string()
    }

    /// By the kernel's clock, which stands still while the PC is busy with the mock.
    pub fn idle(&mut self, milliseconds: u64) {
        self.session.wait(Duration::from_millis(milliseconds)).unwrap();
    }

    pub fn apply(&self, directive: &str) {
        self.simulator.apply(Directive::parse(directive).unwrap()).unwrap();
    }

    /// The glass at this very moment.
    pub fn glass(&self) -> Picture {
        self.simulator.view()
    }

    #[track_caller]
    pub fn await_glass(&self, wanted: impl Fn(&Picture) -> bool) -> Picture {
        eventually(|| self.glass(), wanted)
    }

    #[track_caller]
    pub fn await_fan(&self, percent: u32) {
        eventually(
            || self.simulator.bench(|bench| bench.fan_percent()),
            |duty| *duty == Some(percent),
        );
    }
}

impl Drop for Pi {
    fn drop(&mut self) {
        self.simulator.finish().unwrap();
        if !std::thread::panicking() {
            self.simulator.check_rules().unwrap();
        }
    }
}
