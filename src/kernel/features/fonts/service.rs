//! Which font is in force. One from the card is read a slice in each turn, and counts once it is whole.

use crc::Digest;

use super::FileName;
use crate::{
    arch::spare::Spare,
    display::Font,
    kernel::{
        Error,
        console::encoding::CRC,
        deadline::Deadline,
        features::card,
        service::*,
        settings::{Arbiter, values::named},
    },
};

const LARGEST: usize = 8 << 20;
const SLICE_BYTES: usize = 64 << 10;
const REPORT_EVERY: usize = 4 * SLICE_BYTES;

const NO_FONT: Error = Error::Other("it is not a file from `oledpi font`");
const DAMAGED: Error = Error::Other("the file is damaged");

const BUILT_IN: [(&str, Font); 3] =
    [("8x8", Font::WIDE), ("6x8", Font::NARROW), ("8x16", Font::TALL)];

words! {
    font: (Font, Option<FileName>) = (Font::WIDE, None), font, "8x8, 6x8, 8x16, or a font file on the card such as korean.fnt";
}

/// A built-in font, and the file that is to take its place.
fn font(text: &str) -> Option<(Font, Option<FileName>)> {
    let built_in = named(text, &BUILT_IN).map(|font| (font, None));
    built_in.or_else(|| Some((Font::WIDE, Some(FileName::new(text)?))))
}

/// The mark, the length and the CRC-32 of the rest. They tell one font from another.
type Start = [[u8; 4]; 4];

#[derive(Clone, Copy, PartialEq)]
pub struct Config {
    pub built_in: Font,
    pub file: Option<FileName>,
    card_is_on: bool,
}

#[derive(Default)]
pub struct Fonts {
    config: Option<Config>,
    /// The last that was read. A program may still hold it, so its memory is never used again.
    loaded: Option<(Start, Font)>,
    /// What is left of an attempt that failed.
    memory: Option<Spare>,
    /// The bytes that have been read, while there is more to do.
    progress: Option<(usize, Digest<'static, u32>)>,
    last_failure: Option<Error>,
    callers: Callers,
}

impl Fonts {
    fn is_loading(&self) -> bool {
        self.progress.is_some()
    }

    fn begin(&mut self) {
        self.progress = self
            .config
            .filter(|config| config.card_is_on && config.file.is_some())
            .map(|_| (0, CRC.digest()));
    }

    /// Returns the font, once it is there.
    fn read_a_slice(&mut self, name: &str, io: &mut Io<'_>) -> Result<Option<Font>, Error> {
        let Some((done, mut digest)) = self.progress.take() else { return Ok(None) };
        let mut volume = io.mount()?;
        let file = volume.find(name)?.ok_or(Error::Other("the card has no such file"))?;
        let length = file.length as usize;
        let mut start = Start::default();
        if length < size_of::<Start>() {
            return Err(NO_FONT);
        }
        volume.read(&file, 0, start.as_flattened_mut())?;
        if let Some((_, font)) = self.loaded.filter(|(known, _)| *known == start) {
            return Ok(Some(font));
        }
        check(start, length)?;

        let memory = self
            .memory
            .take()
            .filter(|memory| memory.len() >= length)
            .or_else(|| Spare::try_take(length));
        let memory = self
            .memory
            .insert(memory.ok_or(Error::Other("too many fonts have been read since the boot"))?);
        let end = length.min(done + SLICE_BYTES);
        let slice = memory.get_mut(done..end).ok_or(DAMAGED)?;
        volume.read(&file, done as u32, slice)?;
        digest.update(&slice[size_of::<Start>().saturating_sub(done)..]);
        if end < length {
            // So that a tool goes on waiting.
            if end.is_multiple_of(REPORT_EVERY) {
                io.announce(format_args!("reading the font: {} %", 100 * end / length));
            }
            self.progress = Some((end, digest));
            return Ok(None);
        }
        let is_sound = digest.finalize().to_le_bytes() == start[3];
        let bytes = self.memory.take_if(|_| is_sound).ok_or(DAMAGED)?.leak();
        let font = Font::from_bytes(&bytes[..length]).ok_or(DAMAGED)?;
        self.loaded = Some((start, font));
        Ok(Some(font))
    }
}

fn check([family, version, stated_length, _]: Start, length: usize) -> Result<(), Error> {
    match (&family, &version) {
        (b"OLED", b"FNT1") if length > LARGEST => Err(Error::Other("a font may have 8 MiB")),
        (b"OLED", b"FNT1") if u32::from_le_bytes(stated_length) as usize != length => Err(DAMAGED),
        (b"OLED", b"FNT1") => Ok(()),
        (b"OLED", [b'F', b'N', b'T', _]) => Err(Error::Other("its format is for a later kernel")),
        _ => Err(NO_FONT),
    }
}

impl Feature for Fonts {
    type Words = Words;
    type Config = Config;

    fn resolve(words: &Words, all: &dyn AllWords, _: &mut Arbiter<'_>) -> Config {
        let (built_in, file) = words.font();
        Config { built_in, file, card_is_on: all.of::<card::Words>().card() }
    }

    fn configure(&mut self, config: Config, io: &mut Io<'_>) {
        // The font that there is stays until a file has proved good.
        if self.config.replace(config).is_none() || config.file.is_none() {
            io.tell(Message::FontChanged(config.built_in));
        }
        if let Some(name) = config.file.filter(|_| !config.card_is_on) {
            io.warn(format_args!("oled.font={name}: it needs oled.card=on in cmdline.txt"));
        }
        self.last_failure = None;
        self.begin();
        self.callers =
            if self.is_loading() { self.callers.and(io.caller()) } else { Callers::NONE };
    }
}

impl Service for Fonts {
    fn poll(&mut self, io: &mut Io<'_>) {
        let Some(name) = self.config.and_then(|config| config.file) else { return };
        match self.read_a_slice(name.as_str(), io) {
            Ok(Some(font)) => io.tell(Message::FontChanged(font)),
            Err(error) if self.last_failure.replace(error) != Some(error) => {
                io.warn(format_args!("oled.font={name}: {error}"))
            }
            Ok(None) | Err(_) => {}
        }
        if !self.is_loading() {
            self.callers = Callers::NONE;
        }
    }

    fn deadline(&self) -> Deadline {
        Deadline::at_once_if(self.is_loading())
    }

    /// The file may have arrived, or be another now.
    fn hear(&mut self, message: &Message, _: &mut Io<'_>) {
        if let Message::CardChanged = message {
            self.begin();
        }
    }

    fn busy_for(&self) -> Callers {
        self.callers
    }
}
