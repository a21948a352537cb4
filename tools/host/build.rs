//! Tells the crate where the kernel's source is, since it shares some files with that.

fn main() -> Result<(), std::env::VarError> {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-env=OLEDPI_SOURCE={}", std::env::var("DEP_OLEDPI_SOURCE")?);
    Ok(())
}
