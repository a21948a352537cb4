//! `settings.txt`: reading it, saving it, and taking a new one from a tool. A tool's other requests are
//! only passed on here.

use super::{check::check_file, kernel::Kernel};
use crate::kernel::{
    Error, Failure, Outcome, Program,
    console::encoding::{DAMAGED, Request},
    fat::Volume,
    hardware::Transport,
    services::{Message, System, card::FileRequest},
    settings::{
        ALL_LAYERS, Entry, Name, Requested,
        file::{Draft, Layers, NAME, SettingsFile, TOO_LARGE},
        named_values,
        words::{self, Prefix},
    },
    text::Print,
};

/// So that the reply fits a console's queue.
const MOST_PROBLEMS_TOLD: usize = 20;

/// Returns its length. A missing file is an empty one.
fn read_into(buffer: &mut [u8], volume: &mut Volume<'_>) -> Result<usize, Error> {
    let Some(file) = volume.find(NAME)? else { return Ok(0) };
    let bytes = buffer.get_mut(..file.length as usize).ok_or(TOO_LARGE)?;
    volume.read(&file, 0, bytes).map(|()| bytes.len())
}

fn of_the_file(error: Error) -> Failure {
    Failure::new(format_args!("{NAME}: {error}"))
}

impl<P: Program> Kernel<P> {
    /// Starts the bindings again, from those of `cmdline.txt`.
    pub(super) fn bind_the_command_line(&mut self, layers: Layers) {
        self.services.bindings.start_again(layers);
        for (name, value) in
            named_values(words::settings(&self.boot.command_line, Prefix::Required))
        {
            if let Name::OfKey(..) = name {
                self.services.bindings.entries.replace(Entry { layer: ALL_LAYERS, name, value });
            }
        }
    }

    /// Puts the card's file in force. What is wrong in it goes to the warnings.
    pub(super) fn read_settings(&mut self, system: &mut System<'_>) -> Outcome {
        let mut volume = self.services.card.mount(system.hardware).map_err(of_the_file)?;
        let length = read_into(&mut self.file, &mut volume).map_err(of_the_file)?;
        if self.is_booting && matches!(volume.find("settings.txt.txt"), Ok(Some(_))) {
            self.warnings.add("settings.txt.txt is ignored: Windows hides its last .txt, so rename it to settings.txt");
        }
        let layers = SettingsFile::open(&self.file[..length]).map_err(of_the_file)?.layers;
        self.bind_the_command_line(layers);

        // What the last file asked for reverts. What only `set` asked for stays.
        let below = self.requested.without(&self.of_the_file).or(&self.boot.requested);
        let file = SettingsFile::open(&self.file[..length])?;
        let requested = check_file(&file, &below, self.programs.commands(), &mut |finding| {
            self.warnings.add(finding)
        });
        self.unsaved.remove_if(|entry| matches!(entry.name, Name::OfKey(..)));
        file.read(&mut |_, line| match line {
            Ok(entry @ Entry { name: Name::OfKey(..), .. }) => {
                self.services.bindings.entries.add(entry)
            }
            Ok(entry) => self.unsaved.remove_if(|unsaved| unsaved.name == entry.name),
            Err(_) => {}
        });
        drop(file);
        if length > 0 || !self.is_booting {
            system.tell(Message::LayerChanged);
        }
        self.put_in_force(requested.or(&below), system)
            .map_err(|failure| Failure::new(format_args!("{NAME}: {failure}")))?;
        self.of_the_file = requested;
        Ok(())
    }

    /// The `save` command. It changes the file as it is now, which need not be the one that was read.
    pub(super) fn save(&mut self, system: &mut System<'_>) -> Outcome {
        system.tell(Message::CardChanged);
        self.of_the_file = self
            .write_the_unsaved(system)
            .map_err(|error| Failure::new(format_args!("{NAME} was not saved: {error}")))?;
        self.unsaved.clear();
        Ok(())
    }

    fn write_the_unsaved(&mut self, system: &mut System<'_>) -> Result<Requested, Error> {
        let mut volume = self.services.card.mount(system.hardware)?;
        let length = read_into(&mut self.file, &mut volume)?;
        let mut draft = Draft::new(&mut self.file, length)?;
        self.unsaved
            .iter()
            .try_for_each(|entry| draft.put(entry, self.services.bindings.layers()))?;
        if draft.is_changed {
            volume.replace(NAME, draft.bytes())?;
        }
        Ok(SettingsFile::open(draft.bytes())?.read(&mut |_, _| {}))
    }

    pub(super) fn answer(
        &mut self,
        line: &str,
        asker: Transport,
        system: &mut System<'_>,
    ) -> Outcome {
        let buffer = &mut [0; _];
        let request = Request::open(line, buffer).ok_or(DAMAGED)?;
        let card = &mut self.services.card;
        let file = FileRequest::new(&request).ok_or(DAMAGED);
        match request.name {
            "fits" => Ok(card.fits(&file?, system)?),
            "read" => Ok(card.read_slice(&file?, system)?),
            "write" => match file? {
                file if file.name.eq_ignore_ascii_case(NAME) => {
                    self.take_new_settings(&file, system)
                }
                file => {
                    if card.write_slice(&file, system)? {
                        system.tell(Message::CardChanged);
                    }
                    Ok(())
                }
            },
            _ => self.services.loader.answer(&request, asker, system),
        }
    }

    fn take_new_settings(&mut self, request: &FileRequest<'_>, system: &mut System<'_>) -> Outcome {
        self.services.card.fits(request, system)?;
        let contents = request.contents(system.hardware)?;
        let copy = self.file.get_mut(..contents.len()).ok_or(TOO_LARGE)?;
        copy.copy_from_slice(contents);
        let below = self.requested.without(&self.of_the_file).or(&self.boot.requested);
        let mut problems = 0;
        check_file(&SettingsFile::open(copy)?, &below, self.programs.commands(), &mut |finding| {
            problems += 1;
            if problems <= MOST_PROBLEMS_TOLD {
                writeln!(system, "problem: {finding}");
            }
        });
        if problems > 0 {
            return Err(Failure::new("it has mistakes, so the card's file is as it was"));
        }
        if self.services.card.write_slice(request, system)? {
            // The file stands, whatever the panel says to it. The boot's warnings were about another.
            system.settle_reply();
            self.warnings = self.boot.warnings.clone();
            let app = self.settings.app;
            self.read_settings(system).unwrap_or_else(|failure| system.warn(failure));
            self.deliver_unasked(system);
            if self.settings.app != app && self.programs.main.is_none() {
                self.start_or_warn(self.settings.app, system);
            }
        }
        Ok(())
    }
}
