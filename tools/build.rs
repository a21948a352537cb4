//! Builds the standard kernel, so that the installed tool carries it. It also carries the library's source, of
//! which it builds the pad's editor on first use.

use std::{
    env,
    error::Error,
    fs, io,
    path::{Path, PathBuf},
    process::Command,
};

const TARGET: &str = "aarch64-unknown-none-softfloat";

const INPUTS: [&str; 8] =
    ["Cargo.lock", "Cargo.toml", "assets", "boot", "build", "examples/pads", "link.ld", "src"];

/// An entry of an array for the file, or for each below the folder.
fn embed(source: &Path, name: &str) -> io::Result<String> {
    let path = source.join(name);
    if path.is_file() {
        return Ok(format!("({name:?}, include_bytes!({path:?})),\n"));
    }
    let names = path.read_dir()?.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned()));
    let mut names = names.collect::<io::Result<Vec<_>>>()?;
    names.sort();
    names
        .iter()
        .filter(|inner| *inner != "tests")
        .map(|inner| embed(source, &format!("{name}/{inner}")))
        .collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let source = PathBuf::from(env::var("DEP_OLEDPI_SOURCE")?);
    let target_dir = PathBuf::from(env::var("OUT_DIR")?).join("kernel");
    for input in INPUTS {
        println!("cargo::rerun-if-changed={}", source.join(input).display());
    }
    let files = INPUTS
        .iter()
        .chain(&["examples/clock.rs"])
        .map(|name| embed(&source, name))
        .collect::<io::Result<String>>()?;
    fs::write(target_dir.with_file_name("library.rs"), format!("&[{files}]"))?;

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
