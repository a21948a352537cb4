//! Builds the repository's kernels, for its tests and benchmark.

use std::{
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Result, ensure};

use super::{Kernel, TARGET};

/// The ELF file of the example `name`. The profile `kernel` is that of the card's image.
pub fn build(name: &str, profile: &str, target_dir: &Path) -> Result<PathBuf> {
    let (choice, folder): (&[&str], &str) = match name {
        "dashboard" => (&["--package"], ""),
        "heap" | "faulty" => (&["--features", "alloc,log", "--example"], "examples"),
        _ => (&["--example"], "examples"),
    };
    let status = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--profile", profile, "--target", TARGET])
        .args(choice)
        .arg(name)
        .arg("--target-dir")
        .arg(target_dir)
        .current_dir(env!("OLEDPI_SOURCE"))
        .status()?;
    ensure!(status.success(), "the example {name} did not build");
    Ok(target_dir.join(TARGET).join(profile).join(folder).join(name))
}

/// The standard kernel, just as the tool gives it to users.
pub fn standard(folder: &Path) -> Result<Kernel> {
    let image = folder.join("kernel8.img");
    let mut tool = Command::new(Path::new(env!("OLEDPI_SOURCE")).join("tools/oledpi"));
    let output = tool.args(["build", "--out"]).arg(&image).output()?;
    ensure!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    Kernel::read(&image.with_extension("elf"))
}
