//! `oledpi run --port`

use std::{
    io::stdout,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use oledpi_mock::Picture;

use super::{options::KernelOptions, progress::with_a_bar, relay::relay, script::Script};
use oledpi_host::{
    card::settings,
    input::words::check_words,
    kernel::{Kernel, cache},
    line::loader,
    session::{Reply, Session},
};

/// How long a user's kernel gets to say `ready`, which it need not.
const STARTING_TIME: Duration = Duration::from_secs(2);

/// Nothing is sent to a board for a kernel or a setting that is refused here.
pub fn prepare(options: &KernelOptions) -> Result<Kernel> {
    let file = options.settings_file()?.unwrap_or_default();
    check_words(&options.set.join(" "), &file, options.kernel.is_none())?;
    let kernel = crate::load_kernel(options.kernel.as_deref())?;
    kernel.check_loadable().context("cannot load the kernel")?;
    Ok(kernel)
}

pub fn load(session: &mut Session, kernel: Kernel) -> Result<()> {
    let mut started = None;
    let earlier = [cache::images(), vec![crate::load_kernel(None)?.image]].concat();
    cache::keep(&kernel.image);
    with_a_bar(|bar| {
        loader::load(session, &kernel.image, &earlier, &mut |done, all| {
            started.get_or_insert_with(Instant::now);
            bar("loaded", done, all);
        })
    })?;
    let seconds = started.map_or(0.0, |started| started.elapsed().as_secs_f64());
    eprintln!(
        "Loaded {} bytes in {seconds:.1} s, as {} characters.",
        kernel.image.len(),
        session.bytes_written
    );
    session.elf = kernel.elf;
    Ok(())
}

/// That for the settings of `options`, if they have any.
pub fn set_command(options: &KernelOptions) -> Result<Option<String>> {
    let in_the_file = settings::words(&options.settings_file()?.unwrap_or_default());
    let words =
        Vec::from_iter(in_the_file.iter().map(ToString::to_string).chain(options.set.clone()));
    Ok((!words.is_empty()).then(|| format!("set {}", words.join(" "))))
}

/// Follows the kernel that has just started. Returns its last picture, if it can be asked for that.
pub fn follow(
    session: &mut Session,
    options: &KernelOptions,
    script: &Script,
) -> Result<Option<Picture>> {
    let set = set_command(options)?;
    if script.is_left_to_a_person() && set.is_none() {
        return relay(session).map(|()| None);
    }
    session.transcript = Some(Box::new(stdout()));
    let has_console = if options.kernel.is_none() || set.is_some() {
        session.wait_until_ready().map(|_| true)?
    } else {
        let time = if script.send.is_empty() { STARTING_TIME } else { session.patience };
        let banner = session.banner(time)?;
        banner.is_some_and(|lines| Reply { lines, error: None }.is_our_banner())
    };
    if let Some(set) = set {
        session.run(&set)?;
    }
    if script.is_left_to_a_person() {
        return relay(session).map(|()| None);
    }
    script.follow(session, None, has_console)?;
    has_console
        .then(|| session.run("state")?.size().and_then(|size| session.screenshot(size)))
        .transpose()
}
