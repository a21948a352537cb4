//! Chooses the layers that the target can run, links the kernel and prepares the fonts.

mod digits;
mod drawn;
mod marks;
mod pack;
mod repertoire;
mod small;
mod tall;
mod x11;

use std::{env, error::Error, fs, path::PathBuf};

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    println!("cargo::rerun-if-changed=build");
    println!("cargo::rerun-if-changed=link.ld");
    println!("cargo::metadata=source={}", env::var("CARGO_MANIFEST_DIR")?);
    for (name, cell, glyphs) in [
        ("4x6", (4, 6), small::tiny()),
        ("6x8", (6, 8), small::narrow()),
        ("8x8", (8, 8), small::wide()),
        ("8x16", (8, 16), tall::tall()),
        ("digits-16", (6, 16), digits::digits((6, 16))),
        ("digits-24", (9, 24), digits::digits((9, 24))),
    ] {
        fs::write(out.join(format!("{name}.fnt")), pack::pack(cell, &glyphs))?;
    }
    fs::write(out.join("marks.rs"), marks::tables())?;

    // `bare_metal`: the code runs on a Pi. `pi_layers`: that, or a PC, where the same layers are
    // type-checked, documented, tested against models and run by the pad's editor. A microcontroller gets neither.
    println!("cargo::rustc-check-cfg=cfg(bare_metal, pi_layers)");
    let wanted = env::var_os("CARGO_FEATURE_PI").is_some();
    let bare_metal = env::var("TARGET")?.starts_with("aarch64-unknown-none");
    let on_a_pc = matches!(&*env::var("CARGO_CFG_TARGET_OS")?, "linux" | "macos" | "windows")
        || env::var_os("CARGO_FEATURE_EDITOR").is_some();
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
