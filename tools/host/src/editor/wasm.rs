//! Builds the library, with its feature `editor`, as WebAssembly.

use std::{
    env,
    fs::{self, File},
    path::Path,
    process::{Command, Stdio},
};

use anyhow::{Context, Result, ensure};

/// The library's files, by their paths.
pub type Source = [(&'static str, &'static [u8])];

const TARGET: &str = "wasm32-unknown-unknown";

/// In the place of all that the library's manifest says of its workspace, examples and tests.
const PACKAGE: &str = concat!(
    r#"[workspace]
[lib]
crate-type = ["cdylib"]
[profile.release]
opt-level = "s"
lto = true
panic = "abort"
strip = true
[package]
name = "oledpi"
edition = "2024"
build = "build/main.rs"
autobins = false
autoexamples = false
version = ""#,
    env!("CARGO_PKG_VERSION"),
    "\"\n"
);

fn manifest(of_the_library: &[u8]) -> String {
    let (text, mut is_kept) = (String::from_utf8_lossy(of_the_library), false);
    let lines = text.split_inclusive('\n').filter(|line| {
        if line.starts_with('[') {
            is_kept = line.starts_with("[features")
                || line.contains("dependencies") && !line.contains("dev-");
        }
        is_kept
    });
    [PACKAGE].into_iter().chain(lines).collect()
}

/// It is kept in `cache`, and built anew only for another source.
pub fn build(source: &Source, cache: &Path) -> Result<Vec<u8>> {
    let mut check = crc32fast::Hasher::new();
    source.iter().for_each(|(_, bytes)| check.update(bytes));
    let built = cache.join(format!("{:08x}.wasm", check.finalize()));
    let lock = fs::create_dir_all(cache).and_then(|()| File::create(cache.join("lock")));
    let lock = lock.with_context(|| format!("cannot write in {}", cache.display()))?;
    lock.lock()?;
    if !built.exists() {
        eprintln!("Building the editor. This first time takes a minute or two.");
        let project = cache.join("library");
        let _may_be_the_first = fs::remove_dir_all(&project);
        for &(name, bytes) in source {
            let path = project.join(name);
            path.parent().map_or(Ok(()), fs::create_dir_all)?;
            fs::write(
                path,
                if name == "Cargo.toml" { manifest(bytes).into_bytes() } else { bytes.into() },
            )?;
        }
        compile(&project, &cache.join("target"))?;
        for old in cache
            .read_dir()?
            .flatten()
            .filter(|entry| entry.path().extension().is_some_and(|end| end == "wasm"))
        {
            fs::remove_file(old.path())?;
        }
        fs::rename(cache.join("target").join(TARGET).join("release/oledpi.wasm"), &built)?;
    }
    Ok(fs::read(built)?)
}

fn has_the_target() -> bool {
    let folder =
        Command::new("rustc").args(["--print", "target-libdir", "--target", TARGET]).output();
    folder.is_ok_and(|folder| Path::new(String::from_utf8_lossy(&folder.stdout).trim()).exists())
}

fn compile(project: &Path, builds: &Path) -> Result<()> {
    let mut cargo = Command::new("cargo");
    cargo
        .args(["build", "--release", "--features", "editor", "--target", TARGET, "--target-dir"])
        .arg(builds);
    if !has_the_target() {
        eprintln!("Adding Rust's target {TARGET}.");
        let _cargo_will_tell = Command::new("rustup").args(["target", "add", TARGET]).output();
    }
    // Debian's Rust lacks the target, but has its source.
    if !has_the_target() {
        cargo.arg("-Zbuild-std=std,panic_abort").env("RUSTC_BOOTSTRAP", "1");
    }
    // The runtime is made on the stack. And the page is passed on, so it should not name its maker's home.
    let home = env::home_dir().map(|home| format!("\x1f--remap-path-prefix={}=", home.display()));
    cargo.env(
        "CARGO_ENCODED_RUSTFLAGS",
        format!("-Clink-arg=-zstack-size={}{}", 8 << 20, home.unwrap_or_default()),
    );
    let output = cargo.current_dir(project).stdin(Stdio::null()).output();
    let output = output.context("building the editor needs cargo; see https://rustup.rs")?;
    ensure!(
        output.status.success(),
        "{}\nthe editor did not build; if `std` is missing, run: rustup target add {TARGET}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(())
}
