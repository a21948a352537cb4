//! A bar for a transfer that has several steps.

use indicatif::{ProgressBar, ProgressStyle};

use oledpi_host::line::files::Progress;

/// Shows it on a terminal while `work` runs.
pub fn with_a_bar<T>(work: impl FnOnce(&mut Progress<'_>) -> T) -> T {
    let style = ProgressStyle::with_template("{bar:40} {percent}% {msg}");
    let bar =
        ProgressBar::no_length().with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    let result = work(&mut |step, done, all| {
        bar.set_message(step);
        bar.set_length(all as u64);
        bar.set_position(done as u64);
    });
    bar.finish_and_clear();
    result
}
