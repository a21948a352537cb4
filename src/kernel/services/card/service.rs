//! Whether the card may be used, and how it last was.

use crc::Digest;

use crate::{
    arch::spare::Spare,
    kernel::{
        Error,
        fat::{Replacement, Volume},
        hardware::CardSlot,
        services::{Message, Service, System},
        settings::Settings,
        text::Print,
    },
};

const OFF: Error = Error::Other("the card is off: add oled.card=on to its cmdline.txt");
/// The most that one request reads.
pub(super) const SLICE_BYTES: usize = 256 << 10;

#[derive(Clone, Copy, Default, PartialEq)]
pub struct Config {
    is_on: bool,
    pub(super) loader_is_on: bool,
    pub(super) is_locked: bool,
}

/// A file that a tool is having written.
pub(super) struct Upload {
    /// Tells its requests from another file's, and this card from one that has been out.
    pub identity: (u32, u32),
    pub replacement: Replacement,
    pub digest: Digest<'static, u32>,
}

pub struct Card {
    pub(super) config: Config,
    /// What came of the last attempt to mount it.
    found: Option<Result<(&'static str, usize), Error>>,
    pub(super) upload: Option<Upload>,
    pub(super) slice: Spare,
}

impl Default for Card {
    fn default() -> Self {
        Self {
            config: Config::default(),
            found: None,
            upload: None,
            slice: Spare::take(SLICE_BYTES),
        }
    }
}

impl Card {
    pub fn mount<'a>(&mut self, slot: &'a mut dyn CardSlot) -> Result<Volume<'a>, Error> {
        let volume = if self.config.is_on { Volume::mount(slot) } else { return Err(OFF) };
        self.found = Some(volume.as_ref().map(Volume::describe).map_err(|&error| error));
        volume
    }
}

impl Service for Card {
    type Config = Config;

    fn config(settings: &Settings) -> Config {
        Config { is_on: settings.card, loader_is_on: settings.loader, is_locked: settings.lock }
    }

    fn configure(&mut self, config: Config, _: &mut System<'_>) -> Result<(), Error> {
        self.config = config;
        Ok(())
    }

    fn hear(&mut self, message: &Message, _: &mut System<'_>) {
        if let Message::CardChanged = message {
            self.upload = None;
        }
    }

    fn info(&self, system: &mut System<'_>) {
        match self.found {
            Some(Ok((format, size))) => writeln!(system, "card: {format}, {size} MiB"),
            Some(Err(error)) => writeln!(system, "card: {error}"),
            None => {}
        }
    }
}
