//! Where this tool came from, so that a new project can get the library from the same place.

use std::{env, fs, path::Path};

#[derive(Debug, PartialEq, Eq)]
pub enum Origin {
    Git {
        url: String,
        commit: String,
    },
    Registry,
    /// A folder on this machine.
    Local,
}

impl Origin {
    /// From the record that `cargo install` keeps beside its `bin` folder.
    pub fn of_this_tool() -> Self {
        let record = || {
            fs::read_to_string(env::current_exe().ok()?.parent()?.parent()?.join(".crates.toml"))
                .ok()
        };
        record().and_then(|record| Self::from_record(&record)).unwrap_or(Self::Local)
    }

    fn from_record(record: &str) -> Option<Self> {
        let entry = record.lines().find_map(|line| line.strip_prefix("\"oledpi-tool "))?;
        let (kind, place) = entry.split_once(" (")?.1.rsplit_once(")\"")?.0.split_once('+')?;
        match kind {
            "git" => {
                let (url, commit) = place.rsplit_once('#')?;
                // The commit says more than the branch or tag in the query.
                Some(Self::Git {
                    url: url.split('?').next()?.to_owned(),
                    commit: commit.to_owned(),
                })
            }
            "registry" | "sparse" => Some(Self::Registry),
            _ => None,
        }
    }
}

/// Whether typing `oledpi` would start this very program.
pub fn is_on_the_path() -> bool {
    let this = env::current_exe().and_then(fs::canonicalize).ok();
    let name = Path::new("oledpi").with_extension(env::consts::EXE_EXTENSION);
    let folders = env::var_os("PATH").unwrap_or_default();
    env::split_paths(&folders).find_map(|folder| folder.join(&name).canonicalize().ok()) == this
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_kind_of_installation_is_told_apart() {
        let origin = |source: &str| {
            Origin::from_record(&format!(
                "[v1]\n\"other 1.0.0 (git+https://example.org/x#1)\" = [\"x\"]\n\"oledpi-tool 0.1.0 ({source})\" = [\"oledpi\"]\n"
            ))
        };
        let git = Origin::Git { url: "https://example.org/o.git".into(), commit: "ab12".into() };
        assert_eq!(origin("git+https://example.org/o.git?branch=next#ab12"), Some(git));
        assert_eq!(origin("registry+https://example.org/index"), Some(Origin::Registry));
        assert_eq!(origin("path+file:///home/me/oledpi/tools"), None);
    }
}
