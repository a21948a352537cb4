//! What a kernel does when it is run on a PC.

use std::{env, eprintln, format, process::Command};

const TARGET: &str = "aarch64-unknown-none-softfloat";

/// Has cargo build `name` for the Pi and hand it to that target's runner, which is the simulator.
/// Returns the exit code. Not for direct use.
#[doc(hidden)]
pub fn launch(name: Option<&str>, is_a_debug_build: bool) -> i32 {
    let (Some(cargo), Some(name)) = (env::var_os("CARGO"), name) else {
        eprintln!("This is a kernel: start it with `cargo run`, or build it for {TARGET}.");
        return 2;
    };
    let is_example = env::current_exe()
        .is_ok_and(|path| path.parent().is_some_and(|folder| folder.ends_with("examples")));
    let mut command = Command::new(cargo);
    // A project from `oledpi new` names one that builds quickly. What stays on a card gets the small one.
    let is_a_trial = is_a_debug_build && env::args_os().all(|argument| argument != "--install");
    let profile = env::var("OLEDPI_QUICK_PROFILE").ok().filter(|_| is_a_trial);
    command.args(["run", "--profile", profile.as_deref().unwrap_or("release"), "--target", TARGET]);
    command.args(env::var("CARGO_PKG_NAME").map(|package| format!("--package={package}")));
    command.args([if is_example { "--example" } else { "--bin" }, name, "--"]);
    command.args(env::args_os().skip(1));
    // In this process's place where that is possible, so that signals reach the simulator.
    #[cfg(unix)]
    let status = std::io::Result::<std::process::ExitStatus>::Err(
        std::os::unix::process::CommandExt::exec(&mut command),
    );
    #[cfg(not(unix))]
    let status = command.status();
    status
        .inspect_err(|error| eprintln!("cannot run cargo: {error}"))
        .map_or(2, |status| status.code().unwrap_or(1))
}
