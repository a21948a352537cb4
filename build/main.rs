//! Chooses the layers that the target can run, links the kernel and prepares the fonts.

mod fonts;
#[path = "../src/display/repertoire.rs"]
mod repertoire;

use std::{env, error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-changed=link.ld");
    println!("cargo::metadata=source={}", env::var("CARGO_MANIFEST_DIR")?);
    fs::write(out.join("narrow_font.bin"), fonts::narrow())?;
    fs::write(out.join("wide_font.bin"), fonts::wide())?;

    // `bare_metal`: the code runs on a Pi. `pi_layers`: that, or a PC, where the same layers are
    // type-checked, documented and tested against models. A microcontroller gets neither.
    println!("cargo::rustc-check-cfg=cfg(bare_metal, pi_layers)");
    let wanted = env::var_os("CARGO_FEATURE_PI").is_some();
    let bare_metal = env::var("TARGET")?.starts_with("aarch64-unknown-none");
    let on_a_pc = matches!(&*env::var("CARGO_CFG_TARGET_OS")?, "linux" | "macos" | "windows");
    if wanted && (bare_metal || on_a_pc) {
        println!("cargo::rustc-cfg=pi_layers");
    }
    if wanted && bare_metal {
        println!("cargo::rustc-cfg=bare_metal");
        // Against an erratum of the Pi 3's core. It reaches only this package's own kernels, so
        // `oledpi new` gives each project a build script that says the same.
        println!("cargo::rustc-link-arg=--fix-cortex-a53-843419");
        // Cargo passes libraries on to dependent crates, but not linker arguments. The linker
        // reads a "library" that is text as a script, so a user's kernel needs no flags.
        fs::copy("link.ld", out.join("oledpi.ld"))?;
        println!("cargo::rustc-link-search={}", out.display());
        println!("cargo::rustc-link-lib=static:-bundle,+verbatim=oledpi.ld");
    }
    Ok(())
}
