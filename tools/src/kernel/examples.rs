//! Builds the repository's other kernels, for its tests and benchmark.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Result, ensure};

use crate::kernel::TARGET;

/// The ELF file of the example `name`, built as the card's image is.
pub fn build(name: &str, target_dir: &Path) -> Result<PathBuf> {
    let (choice, folder): (&[&str], &str) = match name {
        "dashboard" => (&["--package"], "kernel"),
        "heap" => (&["--features", "alloc", "--example"], "kernel/examples"),
        _ => (&["--example"], "kernel/examples"),
    };
    let status = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--profile", "kernel", "--target", TARGET])
        .args(choice)
        .arg(name)
        .arg("--target-dir")
        .arg(target_dir)
        .current_dir(env!("OLEDPI_SOURCE"))
        .status()?;
    ensure!(status.success(), "the example {name} did not build");
    Ok(target_dir.join(TARGET).join(folder).join(name))
}
