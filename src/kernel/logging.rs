//! Takes the `log` crate's records to the console.

use log::{LevelFilter, Log, Metadata, Record};
use spin::Once;

use super::text::{Print, Text};

struct Logger(fn(&str));

/// A program that has brought a logger of its own keeps it.
pub fn start(print: fn(&str)) {
    static LOGGER: Once<Logger> = Once::new();
    if log::set_logger(LOGGER.call_once(|| Logger(print))).is_ok() {
        log::set_max_level(LevelFilter::Info);
    }
}

impl Log for Logger {
    fn enabled(&self, _: &Metadata<'_>) -> bool {
        true
    }

    /// At once, so that the last words before a crash or a breakpoint are there.
    fn log(&self, record: &Record<'_>) {
        let message = Text::<512>::of(record.args());
        // Each line has its mark, so that none can pass for the end of a reply.
        for line in message.lines() {
            let mut text =
                Text::<640>::of(format_args!("log: {} {}: ", record.level(), record.target()));
            line.split(char::is_control).for_each(|part| text.print(part));
            self.0(&text);
            self.0("\n");
        }
    }

    fn flush(&self) {}
}
