//! A temporary folder.

use std::path::Path;

use anyhow::{Context, Result};

/// It goes even if this program is killed.
pub struct Scratch {
    folder: tempfile::TempDir,
    sweeper: std::process::Child,
}

impl Scratch {
    pub fn inside(parent: &Path) -> Result<Self> {
        let folder = tempfile::Builder::new().prefix("oledpi-").tempdir_in(parent);
        let folder =
            folder.with_context(|| format!("cannot make a folder in {}", parent.display()))?;
        Ok(Self { sweeper: super::when_we_end("rm -rf --", folder.path())?, folder })
    }

    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    pub fn remove(&mut self) {
        let _already_gone = std::fs::remove_dir_all(self.path());
        let _ = self.sweeper.kill().and_then(|()| self.sweeper.wait());
    }
}

impl Drop for Scratch {
    fn drop(&mut self) {
        self.remove();
    }
}
