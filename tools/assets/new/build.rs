fn main() {
    if std::env::var("TARGET").is_ok_and(|target| target.starts_with("aarch64-unknown-none")) {
        // Against an erratum of the Pi 3's core, which Rust's target leaves to us.
        println!("cargo::rustc-link-arg=--fix-cortex-a53-843419");
    }
}
