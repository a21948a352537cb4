//! The tool and the library outside the checkout. `tools/test-install` runs these.

#[path = "tool/support/mod.rs"]
#[allow(dead_code, unused_imports, reason = "the other tests use the rest")]
mod support;

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
    sync::{LazyLock, Mutex},
};

use crate::support::*;

/// Unoptimised, so that it builds quickly.
const INSTALL: &str = "install --locked --root root --debug --config profile.dev.opt-level=0";

/// Dependencies stay built between runs. Our own packages come from a new folder each time, and
/// would pile up.
static BUILDS: LazyLock<PathBuf> = LazyLock::new(|| {
    let builds = Path::new(env!("CARGO_TARGET_TMPDIR")).join("outside");
    let board = oledpi_host::kernel::TARGET;
    let profiles = [
        "debug",
        "release",
        "inner/kernel",
        &format!("{board}/debug"),
        &format!("inner/{board}/kernel"),
    ]
    .map(String::from);
    for folder in profiles
        .iter()
        .flat_map(|profile| ["build", "deps"].map(|part| format!("{profile}/{part}")))
    {
        for entry in builds.join(folder).read_dir().into_iter().flatten().flatten() {
            if entry.file_name().to_string_lossy().contains("oledpi") {
                fs::remove_dir_all(entry.path())
                    .or_else(|_| fs::remove_file(entry.path()))
                    .unwrap();
            }
        }
    }
    builds
});

fn cargo(folder: &Folder, arguments: &str) -> Command {
    // Debian 12's cargo does not fit its libgit2, and cannot use git. Rustup's works with any rustc.
    let rustups = Command::new("rustup").args(["which", "cargo"]).output().ok();
    let rustups = rustups
        .and_then(|output| String::from_utf8(output.stdout).ok())
        .filter(|path| !path.is_empty());
    let mut command =
        folder.command(rustups.as_deref().map_or(env!("CARGO"), str::trim), arguments);
    command
        .env("CARGO_TARGET_DIR", &*BUILDS)
        .env("OLEDPI_KERNEL_BUILDS", BUILDS.join("inner"))
        .envs([("CARGO_PROFILE_DEV_DEBUG", "0"), ("CARGO_INCREMENTAL", "0")]);
    command
}

/// A git repository of the checkout's files as they are now, committed or not.
fn copy_checkout(folder: &Folder) {
    let files = Command::new("git")
        .args(["ls-files", "-z", "--cached", "--others", "--exclude-standard"])
        .current_dir(repository())
        .succeeds();
    for name in files.split('\0').filter(|name| repository().join(name).is_file()) {
        folder.write(&format!("source/{name}"), fs::read(repository().join(name)).unwrap());
    }
    let identity = "-c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false";
    for step in ["init", "add .", "commit -m copy"] {
        folder.command("git", &format!("-C source {identity} {step}")).succeeds();
    }
}

fn the_installed_tool_works(folder: &Folder) {
    let oledpi = |arguments| folder.command(folder.path("root/bin/oledpi"), arguments);
    oledpi("run --send text~Hi --screenshot out.pbm").succeeds();
    assert_eq!(read_pbm(folder.path("out.pbm")), text("Hi"));
    fs::create_dir(folder.path("card")).unwrap();
    oledpi("sd card --offline").succeeds();
    assert!(oledpi("run --kernel card/kernel8.img --send info").succeeds().contains("divider 26"));
}

#[test]
fn it_installs_from_git() {
    let folder = Folder::new();
    copy_checkout(&folder);
    // Cargo keeps a clone for each URL, so the URL stays the same.
    let origin = Path::new(env!("CARGO_TARGET_TMPDIR")).join("origin.git");
    let _not_there = fs::remove_dir_all(&origin);
    folder.command("git", "clone --bare source").arg(&origin).succeeds();
    let url = format!("file://{}", origin.display());
    cargo(&folder, &format!("{INSTALL} oledpi-tool --git")).arg(&url).succeeds();
    fs::remove_dir_all(folder.path("source")).unwrap();
    the_installed_tool_works(&folder);
    folder.command(folder.path("root/bin/oledpi"), "editor --out editor.html").succeeds();
    // That is how WebAssembly starts, in base64.
    assert!(folder.read("editor.html").contains(">AGFzbQ"));

    folder.command(folder.path("root/bin/oledpi"), "new blinker").succeeds();
    let (manifest, config) =
        (folder.read("blinker/Cargo.toml"), folder.read("blinker/.cargo/config.toml"));
    assert!(
        manifest.contains(&format!("oledpi = {{ git = \"{url}\", rev = "))
            && !manifest.contains("path")
    );
    assert!(config.contains(r#"runner = ["oledpi", "#), "{config}");
    let _turn = BLINKER.lock();
    the_new_crate_boots(&folder);
}

#[test]
fn it_installs_from_its_packages() {
    let folder = Folder::new();
    copy_checkout(&folder);
    cargo(
        &folder,
        "package --workspace --no-verify --manifest-path source/Cargo.toml --target-dir packed",
    )
    .succeeds();
    fs::remove_dir_all(folder.path("source")).unwrap();
    let version = env!("CARGO_PKG_VERSION");
    for name in ["oledpi", "oledpi-host", "oledpi-mock", "oledpi-tool"] {
        folder.command("tar", &format!("xmf packed/package/{name}-{version}.crate")).succeeds();
    }
    // The libraries' packages stand in for their places on a registry.
    let patch = ["oledpi", "oledpi-host", "oledpi-mock"]
        .map(|name| format!("--config patch.crates-io.{name}.path='{name}-{version}'"))
        .join(" ");
    cargo(&folder, &format!("{INSTALL} --path oledpi-tool-{version} {patch}")).succeeds();
    fs::remove_dir_all(folder.path(&format!("oledpi-{version}"))).unwrap();
    the_installed_tool_works(&folder);
}

/// Runs cargo in the new crate.
fn in_blinker(folder: &Folder, arguments: &str) -> Command {
    let mut command = cargo(folder, arguments);
    let path = format!("{}:{}", folder.path("root/bin").display(), std::env::var("PATH").unwrap());
    command.current_dir(folder.path("blinker")).env("PATH", path);
    command
}

/// The new crates have one name and share a build folder, so they take turns.
static BLINKER: Mutex<()> = Mutex::new(());

fn the_new_crate_boots(folder: &Folder) {
    let output =
        in_blinker(folder, "run -- --board pi4 --send state --screenshot out.pbm").succeeds();
    assert!(
        output.contains("app: main") && shows(&read_pbm(folder.path("blinker/out.pbm")), "Hello!")
    );
}

#[test]
fn a_new_crate_tests_with_cargo_test_and_boots_with_cargo_run() {
    let (folder, _turn) = (Folder::new(), BLINKER.lock());
    folder.oledpi("new blinker --set hat=wrong").fails_with("oled.hat=wrong");
    folder.oledpi("new blinker --set loader=off").fails_with("cmdline.txt");
    let advice =
        folder.oledpi("new blinker --set hat=waveshare-1.3 --set on.a=text~a;clear").succeeds();
    let erratum = repository().join("tests/kernels/erratum.s");
    let trap = format!(
        "#[cfg(target_os = \"none\")]\ncore::arch::global_asm!(include_str!({erratum:?}));"
    );
    folder.write(
        "blinker/src/main.rs",
        folder.read("blinker/src/main.rs")
            + &trap
            + "\n#[cfg(test)]\nconst _: Option<oledpi_mock::Input> = None;",
    );
    the_new_crate_boots(&folder);
    assert_eq!(read_pbm(folder.path("blinker/out.pbm")).width, 128);
    assert!(advice.contains("--settings settings.txt"));
    assert!(has_erratum_patch(&BUILDS.join(oledpi_host::kernel::TARGET).join("debug/blinker")));
    assert!(in_blinker(&folder, "test").succeeds().contains("1 passed"));
    folder.write(
        "blinker/src/main.rs",
        folder.read("blinker/src/main.rs").replace(r#"["Hello!""#, r#"["Bye""#),
    );
    in_blinker(&folder, "test")
        .ends(false, b"")
        .find(r#"the screen reads ["Hello!", "3 s"]"#)
        .unwrap();

    let overflow = "self.seconds = context.now().as_secs() - 100;";
    folder.write(
        "blinker/src/main.rs",
        folder
            .read("blinker/src/main.rs")
            .replace("self.seconds = context.now().as_secs();", overflow),
    );
    in_blinker(&folder, "run").fails_with("subtract with overflow");

    folder.oledpi("new blinker").fails_with("already exists");
    folder.oledpi("new 9lives").fails_with("cannot name a crate");
}

/// A kernel's own `.cargo/config.toml` would have the tool built for the board.
#[test]
fn the_script_builds_the_tool_from_the_root_and_shows_the_log_only_on_failure() {
    let folder = Folder::new();
    let script = |cargo: &str| {
        folder.write_program("cargo", cargo);
        let mut command = folder.command(repository().join("tools/oledpi"), "--version");
        command
            .env(
                "PATH",
                format!("{}:{}", folder.path("bin").display(), std::env::var("PATH").unwrap()),
            )
            .env("CARGO_TARGET_DIR", "builds")
            .env_remove("OLEDPI_RUST");
        command
    };
    let chatter = "for n in $(seq 70); do echo \"   Compiling crate$n\" >&2; done";
    let output = script(&format!("{chatter}; echo \"cargo ran in $PWD.\"; exit 1"))
        .fails_with("Compiling crate70");
    assert!(output.contains(&format!("cargo ran in {}.", repository().display())), "{output}");

    fs::create_dir_all(folder.path("builds/tool")).unwrap();
    std::os::unix::fs::symlink(TOOL, folder.path("builds/tool/oledpi")).unwrap();
    let output = script(chatter).succeeds();
    assert!(output.contains("60 crates so far") && output.lines().count() == 3, "{output}");
}
