//! `settings.txt` on the card: reading it, saving it, and taking a new one from a tool.

use super::general;
use crate::{
    arch::spare::Spare,
    kernel::{
        Error, Failure, Outcome,
        console::encoding::{FileRequest, Request, crc32},
        fat::Volume,
        service::*,
        settings::{
            Arbiter, Warnings,
            file::{Draft, LARGEST_FILE, NAME, SettingsFile, TOO_LARGE},
            values::named,
        },
        text::Print,
    },
};

const HIDDEN_END: &str =
    "settings.txt.txt is ignored: Windows hides its last .txt, so rename it to settings.txt";
const PUT_CLOSES_THE_LINE: Error = Error::Other(
    "it would turn off the console on the line that it comes over; on USB, add usb = on; or insist with --force",
);
const SAVE_CLOSES_THE_LINE: Error = Error::Other(
    "it would turn off the console on this line; on USB, `set usb=on` first; or insist with `save force`",
);

pub struct Keeper {
    is_locked: bool,
    buffer: Spare,
}

impl Default for Keeper {
    fn default() -> Self {
        Self { is_locked: false, buffer: Spare::take(LARGEST_FILE) }
    }
}

fn put_in_force(file: &SettingsFile<'_>, io: &mut Io<'_>) -> Result<(), Error> {
    let (sources, shared) = io.sources()?;
    sources.take_file(file, shared);
    io.tell(Message::NewSettings);
    io.tell(Message::LayerChanged);
    Ok(())
}

fn closes_the_line(file: &SettingsFile<'_>, io: &mut Io<'_>) -> Result<bool, Error> {
    let (sources, shared) = io.sources()?;
    Ok(shared.console.is_some_and(|transport| !sources.keeps_open(file, transport)))
}

impl Keeper {
    /// Returns its length. A missing file is an empty one.
    fn read(&mut self, volume: &mut Volume<'_>) -> Result<usize, Error> {
        let Some(file) = volume.find(NAME)? else { return Ok(0) };
        let bytes = self.buffer.get_mut(..file.length as usize).ok_or(TOO_LARGE)?;
        volume.read(&file, 0, bytes).map(|()| bytes.len())
    }

    fn read_at_boot(&mut self, io: &mut Io<'_>) -> Result<(), Error> {
        let mut volume = io.mount()?;
        let length = self.read(&mut volume)?;
        if matches!(volume.find("settings.txt.txt"), Ok(Some(_))) {
            io.warn(HIDDEN_END);
        }
        if length == 0 {
            Ok(())
        } else {
            put_in_force(&SettingsFile::open(&self.buffer[..length])?, io)
        }
    }

    /// It changes the file as it is now, which need not be the one that was read.
    fn save(&mut self, is_forced: bool, io: &mut Io<'_>) -> Result<(), Error> {
        io.tell(Message::CardChanged);
        let length = self.read(&mut io.mount()?)?;
        let mut draft = Draft::new(&mut self.buffer, length)?;
        let (sources, shared) = io.sources()?;
        sources.write_the_unsaved(&mut draft, &shared.bindings)?;
        let file = SettingsFile::open(draft.bytes())?;
        if draft.is_changed {
            if !is_forced && closes_the_line(&file, io)? {
                return Err(SAVE_CLOSES_THE_LINE);
            }
            io.mount()?.replace(NAME, draft.bytes())?;
        }
        io.sources()?.0.note_saved(&file);
        Ok(())
    }

    fn take_from_a_tool(
        &mut self,
        request: &FileRequest<'_>,
        is_forced: bool,
        io: &mut Io<'_>,
    ) -> Outcome {
        if self.is_locked {
            return Err(FileRequest::LOCKED.into());
        }
        let bytes = self.buffer.get_mut(..request.number as usize).ok_or(TOO_LARGE)?;
        bytes.copy_from_slice(&io.power().staging().ok_or(FileRequest::NO_MEMORY)?[..bytes.len()]);
        if crc32(bytes) != request.check {
            return Err(FileRequest::WRONG_CHECK.into());
        }
        let file = SettingsFile::open(bytes)?;
        let [mut mistakes, mut warnings] = <[Warnings; 2]>::default();
        io.sources()?.0.check_file(&file, &mut |finding| {
            if finding.is_accepted { &mut warnings } else { &mut mistakes }.add(finding)
        });
        if mistakes.lines().inspect(|mistake| writeln!(io, "problem: {mistake}")).count() > 0 {
            return Err(Failure::new("it has mistakes, so the card's file is as it was"));
        }
        if !is_forced && closes_the_line(&file, io)? {
            return Err(PUT_CLOSES_THE_LINE.into());
        }
        io.tell(Message::CardChanged);
        io.mount()?.replace(NAME, bytes)?;
        // The file stands, whatever the panel says to it.
        io.settle_reply();
        warnings.lines().for_each(|warning| writeln!(io, "warning: {warning}"));
        writeln!(io, "done: {}", bytes.len());
        Ok(put_in_force(&file, io)?)
    }
}

impl Feature for Keeper {
    type Words = ();
    type Config = bool;

    const COMMANDS: Commands<Self> = &[&Command::<Self, _> {
        usage: Usage::new("save", "[force]", "write what set has changed into settings.txt")
            .lockable(),
        parse: |word| named(word, &[("", false), ("force", true)]),
        act: |keeper, io, is_forced| {
            let outcome = keeper.save(is_forced, io);
            outcome.map_err(|error| Failure::new(format_args!("{NAME} was not saved: {error}")))
        },
    }];

    fn resolve((): &(), all: &dyn AllWords, _: &mut Arbiter<'_>) -> bool {
        all.of::<general::Words>().lock()
    }

    fn configure(&mut self, is_locked: bool, _: &mut Io<'_>) {
        self.is_locked = is_locked;
    }
}

impl Service for Keeper {
    fn hear(&mut self, message: &Message, io: &mut Io<'_>) {
        if matches!(message, Message::FirstPictureShown) && io.shared.card_is_on {
            self.read_at_boot(io).unwrap_or_else(|error| io.warn(format_args!("{NAME}: {error}")));
        }
    }

    fn answer(&mut self, request: &Request<'_>, io: &mut Io<'_>) -> Option<Outcome> {
        let is_forced = named(request.name, &[("write", false), ("force", true)])?;
        let file =
            FileRequest::new(request).ok().filter(|file| file.name.eq_ignore_ascii_case(NAME))?;
        Some(self.take_from_a_tool(&file, is_forced, io))
    }
}
