//! `oledpi new`

use std::{env, fs, path::PathBuf};

use anyhow::{Context, Result, ensure};

use crate::kernel::TARGET;

/// The names of dependencies, and of cargo's own folders.
const RESERVED: &str = "oledpi embedded-graphics core build deps examples incremental";

/// Start a kernel of your own, as a new crate
#[derive(clap::Args)]
#[command(after_help = "Example:\n  oledpi new blinker && cd blinker && cargo run")]
pub struct New {
    /// The crate's folder; its last part is the crate's name
    path: PathBuf,
    /// The oledpi library's source [default: the one that this tool was built from]
    #[arg(long, value_name = "DIR", default_value = env!("OLEDPI_SOURCE"), hide_default_value = true)]
    library: PathBuf,
}

impl New {
    pub fn execute(self) -> Result<()> {
        let name = self.path.file_name().and_then(|name| name.to_str()).unwrap_or("");
        let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'))
            && !RESERVED.split(' ').any(|reserved| reserved == name);
        ensure!(
            is_name,
            "{name:?} cannot name a crate; use letters, digits, - and _, and no reserved name"
        );
        let is_free = fs::read_dir(&self.path)
            .map_or(!self.path.exists(), |mut entries| entries.next().is_none());
        ensure!(is_free, "{} already exists", self.path.display());
        ensure!(
            self.library.join("link.ld").exists(),
            "the oledpi library is not in {}; name a checkout of it with --library",
            self.library.display()
        );

        // A JSON string is also a TOML string.
        let quoted = |path: PathBuf| serde_json::Value::from(path.to_string_lossy()).to_string();
        let (library, tool) = (quoted(self.library.canonicalize()?), quoted(env::current_exe()?));
        let manifest =
            format!(include_str!("../../assets/new/Cargo.toml.in"), name = name, library = library);
        let config =
            format!(include_str!("../../assets/new/config.toml.in"), target = TARGET, tool = tool);
        let files = [
            ("Cargo.toml", &*manifest),
            (".cargo/config.toml", &*config),
            (".gitignore", "/target\n"),
            ("src/main.rs", include_str!("../../assets/new/main.rs")),
        ];
        for (file, contents) in files {
            let path = self.path.join(file);
            let written = path
                .parent()
                .map_or(Ok(()), fs::create_dir_all)
                .and_then(|()| fs::write(&path, contents));
            written.with_context(|| format!("cannot write {}", path.display()))?;
        }
        say!("Created {0}. Next:\n  cd {0}", self.path.display());
        say!("  cargo run                  # boot it in the simulator");
        say!("  cargo build --release      # then put it on a card:");
        say!("  oledpi sd FOLDER --kernel target/{TARGET}/release/{name}");
        Ok(())
    }
}
