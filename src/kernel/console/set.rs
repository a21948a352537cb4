//! The `set` command: all of its words take effect, or none does.

use core::fmt::Write;

use crate::kernel::{
    Failure, Outcome,
    settings::{Problem, Wishes, words},
    state::Kernel,
};

pub fn set(kernel: &mut Kernel<'_>, line: &str, out: &mut dyn Write) -> Outcome {
    let mut wishes = kernel.wishes.clone();
    // Taken out meanwhile, to see whether the words name one.
    let usual_app = wishes.app.take();
    let mut refusal = None;
    wishes.take_all(words::settings(line.as_bytes(), words::Prefix::Optional), &mut |problem| {
        _ = refusal.get_or_insert(Failure::new(problem))
    });
    let named_app = wishes.app;
    wishes.app = named_app.or(usual_app);
    let settings = wishes.resolve(&mut |problem| {
        if !is_known(&kernel.wishes, problem) {
            refusal.get_or_insert(Failure::new(problem));
        }
    });
    refusal.map_or(Ok(()), Err)?;
    if settings.loader && !kernel.settings.loader {
        return Err(Failure::new("only the card can turn the loader on"));
    }
    kernel.reconfigure(wishes, settings)?;
    // The settings stand, whatever the panel says to them. A fault is announced like any other.
    let _noted = match named_app {
        Some(app) => kernel.start_program(app.name(), out),
        None => kernel.redraw(),
    };

    out.write_str("for cmdline.txt:")?;
    for (key, value) in words::settings(line.as_bytes(), words::Prefix::Optional).pairs() {
        let [key, value] = [key, value].map(|bytes| str::from_utf8(bytes).unwrap_or(""));
        let quote = if value.contains([' ', '\t']) || value.is_empty() { "\"" } else { "" };
        write!(out, " oled.{key}={quote}{value}{quote}")?;
    }
    Ok(writeln!(out)?)
}

/// Whether the card had this problem already. That is no reason to refuse other words.
fn is_known(wishes: &Wishes, problem: Problem<'_>) -> bool {
    let mut known = false;
    wishes.resolve(&mut |old| known |= Failure::new(old) == Failure::new(problem));
    known
}
