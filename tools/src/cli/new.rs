//! `oledpi new`

use std::{
    env, fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};

use super::options::setting_word;
use oledpi_host::{
    card::{SETTINGS, cmdline},
    input::words::check_words,
    kernel::TARGET,
    system::origin::{Origin, is_on_the_path},
};

/// The names of dependencies, and of cargo's own folders.
const RESERVED: &str = "oledpi oledpi-mock embedded-graphics embedded-hal core std test build deps examples incremental";

/// Start a program of your own, as a new crate
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  oledpi new blinker --set hat=waveshare-1.3 && cd blinker && cargo test && cargo run"
)]
pub struct New {
    /// The crate's folder; its last part is the crate's name
    path: PathBuf,
    /// A setting for the project's settings.txt, such as panel=128x64
    #[arg(long, value_name = "KEY=VALUE", value_parser = setting_word)]
    set: Vec<String>,
    /// A checkout of the oledpi library [default: wherever this tool came from]
    #[arg(long, value_name = "DIR")]
    library: Option<PathBuf>,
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
        let settings = self.settings_file().context("nothing was written")?;
        let [library, mock, tool] = self.dependencies_and_runner()?;
        let manifest = format!(
            include_str!("../../assets/new/Cargo.toml.in"),
            name = name,
            library = library,
            mock = mock
        );
        let config =
            format!(include_str!("../../assets/new/config.toml.in"), target = TARGET, tool = tool);
        let files = [
            ("Cargo.toml", &*manifest),
            (".cargo/config.toml", &*config),
            (".gitignore", "/target\n"),
            ("build.rs", include_str!("../../assets/new/build.rs")),
            (SETTINGS, &*settings),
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
        say!("  cargo test              # test it on this PC");
        say!("  cargo run               # boot it in the simulator");
        say!("  cargo run -- --port     # try it on a board that runs oledpi");
        say!("  cargo run -- --install  # make it that board's for good");
        say!("  cargo kernel            # or build it, and put it on a card:");
        say!("  oledpi sd FOLDER --kernel target/{TARGET}/release/{name} --settings {SETTINGS}");
        Ok(())
    }

    fn settings_file(&self) -> Result<String> {
        let words = self.set.join(" ");
        let lines = cmdline::words_in(words.as_bytes())
            .into_iter()
            .map(|word| format!("{} = {}\n", word.key, word.value));
        let file =
            include_str!("../../assets/new/settings.txt").to_owned() + &String::from_iter(lines);
        check_words("", file.as_bytes(), false).map(|()| file)
    }

    /// The library, the mock and the tool, as TOML values. Unless the library is a folder here, none holds a path.
    fn dependencies_and_runner(&self) -> Result<[String; 3]> {
        // A JSON string is also a TOML string.
        let quoted = |text: &str| serde_json::Value::from(text).to_string();
        let portable = match (Origin::of_this_tool(), &self.library) {
            (Origin::Git { url, commit }, None) => {
                Some(format!("{{ git = {}, rev = {} }}", quoted(&url), quoted(&commit)))
            }
            (Origin::Registry, None) => Some(quoted(env!("CARGO_PKG_VERSION"))),
            _ => None,
        };
        if let Some(dependency) = portable {
            if !is_on_the_path() {
                eprintln!(
                    "warning: `cargo run` looks for oledpi on your PATH, and this one is not on it"
                );
            }
            return Ok([dependency.clone(), dependency, quoted("oledpi")]);
        }
        let folder = self.library.clone().unwrap_or_else(|| env!("OLEDPI_SOURCE").into());
        ensure!(
            folder.join("link.ld").exists(),
            "the oledpi library is not in {}; name a checkout of it with --library",
            folder.display()
        );
        let runner = if is_on_the_path() { "oledpi".into() } else { env::current_exe()? };
        let folder = std::path::absolute(folder)?;
        let at = |folder: &Path| format!("{{ path = {} }}", quoted(&folder.to_string_lossy()));
        Ok([at(&folder), at(&folder.join("tools").join("mock")), quoted(&runner.to_string_lossy())])
    }
}
