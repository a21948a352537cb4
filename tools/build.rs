//! Builds the standard kernel, so that the installed tool carries it.

use std::{env, error::Error, path::PathBuf, process::Command};

const TARGET: &str = "aarch64-unknown-none-softfloat";

fn main() -> Result<(), Box<dyn Error>> {
    let source = PathBuf::from(env::var("DEP_OLEDPI_SOURCE")?);
    let target_dir = PathBuf::from(env::var("OUT_DIR")?).join("kernel");
    for input in ["Cargo.toml", "assets", "boot", "build", "link.ld", "src"] {
        println!("cargo::rerun-if-changed={}", source.join(input).display());
    }

    let cargo_home = env::var_os("CARGO_HOME")
        .map(PathBuf::from)
        .or_else(|| Some(env::home_dir()?.join(".cargo")));
    let registries = cargo_home
        .and_then(|home| home.join("registry/src").read_dir().ok())
        .into_iter()
        .flatten()
        .flatten();
    let remaps: Vec<_> = registries
        .map(|folder| format!("--remap-path-prefix={}=", folder.path().display()))
        .collect();

    let status = Command::new(env::var("CARGO")?)
        .args(["build", "--profile", "kernel", "--bin", "kernel8", "--target", TARGET])
        .arg("--manifest-path")
        .arg(source.join("Cargo.toml"))
        .arg("--target-dir")
        .arg(&target_dir)
        // The host's flags do not apply. This one keeps the builder's paths out of the image.
        .env("CARGO_ENCODED_RUSTFLAGS", remaps.join("\x1f"))
        .env_remove("RUSTC_WORKSPACE_WRAPPER")
        // Not the outer build's folder, which is locked. Tests name one that outlasts their builds.
        .env(
            "CARGO_BUILD_BUILD_DIR",
            env::var_os("OLEDPI_KERNEL_BUILDS").map_or(target_dir.clone(), PathBuf::from),
        )
        .status()?;
    if !status.success() {
        let hint = format!("if `core` is missing, run: rustup target add {TARGET}");
        return Err(format!("the kernel did not build; {hint}").into());
    }

    let kernel = target_dir.join(TARGET).join("kernel/kernel8");
    println!("cargo::rustc-env=OLEDPI_KERNEL_ELF={}", kernel.display());
    println!("cargo::rustc-env=OLEDPI_SOURCE={}", source.display());
    Ok(())
}
