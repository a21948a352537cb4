//! `oledpi serve`

use std::net::{IpAddr, SocketAddr, TcpListener};

use anyhow::{Context, Result, ensure};

use super::options::{Target, TargetOptions};
use oledpi_host::{
    system::stop,
    web::{self, Gate},
};

const EXAMPLES: &str = "\
Examples:
  oledpi serve --sim --set bus=i2c --set app=ldr
  oledpi serve --listen 0.0.0.0:8080 --host pi-desk.local
  curl 'http://127.0.0.1:8080/led?state=on'";

const DEFAULT_PORT: u16 = 8080;
const SHORTEST_TOKEN: usize = 8;

/// Serve a web page with the live panel and its controls
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Serve {
    /// The address to listen on; beyond loopback, every request needs the token
    #[arg(long, value_name = "ADDRESS", default_value = "127.0.0.1:8080", value_parser = socket_address)]
    listen: SocketAddr,
    /// The token that requests must carry [default: none on loopback, else a random one]
    #[arg(long, env = "OLEDPI_TOKEN", hide_env_values = true)]
    token: Option<String>,
    /// A name under which this machine is reached; its addresses and localhost always work
    #[arg(long, value_name = "NAME")]
    host: Vec<String>,
    #[command(flatten)]
    target: TargetOptions,
}

/// An address with a port, or either alone.
fn socket_address(text: &str) -> Result<SocketAddr> {
    let address_alone = || text.parse().map(|address: IpAddr| (address, DEFAULT_PORT).into());
    let port_alone = || text.parse().map(|port: u16| ([127, 0, 0, 1], port).into());
    text.parse()
        .or_else(|_| address_alone())
        .or_else(|_| port_alone())
        .context("use ADDRESS:PORT, such as 127.0.0.1:8080")
}

impl Serve {
    pub fn execute(self) -> Result<()> {
        stop::catch_signals()?;
        if let Some(token) = &self.token {
            let fits_a_url =
                token.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte));
            ensure!(
                fits_a_url && token.len() >= SHORTEST_TOKEN,
                "a token is at least {SHORTEST_TOKEN} letters, digits, -, ., _ or ~"
            );
        }
        let gate = Gate::new(self.listen.ip(), self.token, self.host)?;
        let listener = TcpListener::bind(self.listen).with_context(|| {
            format!("cannot listen on {}; choose another address with --listen", self.listen)
        })?;
        let Target { mut session, simulator, has_console } = self.target.connect()?;
        if has_console {
            session.run("state")?;
        }

        let query = gate.token().map(|token| format!("?token={token}")).unwrap_or_default();
        say!("Serving http://{}/{query}", listener.local_addr()?);
        web::serve(listener, gate, has_console.then_some(session), simulator.clone())?;
        simulator
            .map_or(Ok(()), |simulator| simulator.finish().and_then(|_| simulator.check_rules()))
    }
}
