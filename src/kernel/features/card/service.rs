//! The card's part in the runtime.

use super::transfer::{Card, Config};
use crate::kernel::{
    Error, Failure, Outcome,
    console::encoding::{FileRequest, Request},
    features::{general, loader},
    service::*,
    settings::{Arbiter, values::switch},
    text::Print,
};

words! {
    card: bool = false, switch, "on or off";
}

impl Feature for Card {
    type Words = Words;
    type Config = Config;

    const ONLY_IN_CMDLINE: &[&str] = &["card"];

    fn resolve(words: &Words, all: &dyn AllWords, _: &mut Arbiter<'_>) -> Config {
        let is_locked = all.of::<general::Words>().lock();
        Config { is_on: words.card(), loader_is_on: all.of::<loader::Words>().loader(), is_locked }
    }

    fn allows_change(old: &Config, new: &Config) -> Result<(), Error> {
        let refusal = Error::Other("oled.card counts only in cmdline.txt");
        if old.is_on == new.is_on { Ok(()) } else { Err(refusal) }
    }

    fn configure(&mut self, config: Config, io: &mut Io<'_>) {
        self.config = config;
        io.shared.card_is_on = config.is_on;
    }
}

impl Service for Card {
    fn hear(&mut self, message: &Message, _: &mut Io<'_>) {
        if let Message::CardChanged = message {
            self.upload = None;
        }
    }

    fn answer(&mut self, request: &Request<'_>, io: &mut Io<'_>) -> Option<Outcome> {
        let action = match request.name {
            "fits" => Self::fits,
            "read" => Self::read_slice,
            "write" | "force" => Self::write_slice,
            _ => return None,
        };
        let allowed = if self.config.is_locked {
            Err(FileRequest::LOCKED)
        } else {
            FileRequest::new(request)
        };
        Some(allowed.and_then(|file| action(self, &file, io)).map_err(Failure::from))
    }

    fn check(&mut self, io: &mut Io<'_>) {
        match io.mount().map(drop) {
            Ok(()) => writeln!(io, "card: ok"),
            Err(error) if self.config.is_on => writeln!(io, "card: {error}"),
            Err(error) => writeln!(io, "note: {error}"),
        }
    }

    fn info(&self, io: &mut Io<'_>) {
        match io.shared.card {
            Some(Ok((format, size))) => writeln!(io, "card: {format}, {size} MiB"),
            Some(Err(error)) => writeln!(io, "card: {error}"),
            None => {}
        }
    }
}
