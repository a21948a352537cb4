//! Flash and stack on a Cortex-M0, in QEMU's micro:bit.

use std::{path::Path, process::Command};

use anyhow::{Context, Result, ensure};
use object::{Object, ObjectSection};

const TARGET: &str = "thumbv6m-none-eabi";

pub fn table() -> Result<()> {
    let builds = Path::new(env!("CARGO_TARGET_TMPDIR")).join("small");
    let built = Command::new(env!("CARGO"))
        .args(["build", "--quiet", "--release", "--target", TARGET, "--target-dir"])
        .arg(&builds)
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/small"))
        .status()?;
    ensure!(built.success(), "if `core` is missing, run: rustup target add {TARGET}");

    println!("\n| Cortex-M0, bytes | Flash | Peak stack |\n|---|--:|--:|");
    for (name, program) in [("oledpi", "ours"), ("Crate", "peer")] {
        let elf = builds.join(TARGET).join("release").join(program);
        let file = std::fs::read(&elf)?;
        let flash =
            object::File::parse(&*file)?.section_by_name(".text").context("no code")?.size();
        let qemu = Command::new("timeout")
            .args([
                "30",
                "qemu-system-arm",
                "-M",
                "microbit",
                "-display",
                "none",
                "-semihosting",
                "-kernel",
            ])
            .arg(&elf)
            .status()?;
        let blocks = qemu
            .code()
            .filter(|blocks| (2..124).contains(blocks))
            .context("it did not run to its end")?;
        println!("| {name} | {flash} | {} |", 64 * blocks);
    }
    Ok(())
}
