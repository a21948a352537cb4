//! What a feature is given for each call: its way to the hardware, the consoles and the other features.

use core::{fmt, time::Duration};

use super::{Caller, Callers, Message, Shared, Sources, hardware::*};
use crate::kernel::{Error, Failure, console::Console, fat::Volume, text::Print};

const CARD_IS_OFF: Error = Error::Other("the card is off: add oled.card=on to its cmdline.txt");

/// What is printed on it goes to the console whose line is running, or else to all.
pub struct Io<'a> {
    hardware: &'a mut dyn Hardware,
    pub shared: &'a mut Shared,
    sources: Option<&'a mut dyn Sources>,
}

/// A method for each part of the hardware, so that a feature sees only those that it asks for.
macro_rules! parts {
    ($($name:ident: $part:path,)*) => {$(
        pub fn $name(&mut self) -> &mut dyn $part {
            self.hardware
        }
    )*};
}

impl<'a> Io<'a> {
    pub fn new(hardware: &'a mut dyn Hardware, shared: &'a mut Shared) -> Self {
        Self { hardware, shared, sources: None }
    }

    /// The same for a shorter time, and perhaps with the settings' sources.
    pub fn with<'b>(&'b mut self, sources: Option<&'b mut dyn Sources>) -> Io<'b> {
        Io { hardware: self.hardware, shared: self.shared, sources }
    }

    parts! {
        plain_lines: PlainLines,
        pins: Pins,
        buses: Buses,
        panel_link: PanelLink,
        key_scanner: KeyScanner,
        usb_device: UsbDevice,
        usb_keyboard: UsbKeyboard,
        tones: Tones,
        power: Power,
    }

    pub fn firmware(&self) -> &dyn Firmware {
        self.hardware
    }

    pub fn clock(&self) -> &dyn Clock {
        self.hardware
    }

    pub fn now(&self) -> Duration {
        self.hardware.now()
    }

    /// The only way to the card.
    pub fn mount(&mut self) -> Result<Volume<'_>, Error> {
        let volume = if self.shared.card_is_on {
            Volume::mount(self.hardware)
        } else {
            return Err(CARD_IS_OFF);
        };
        self.shared.card = Some(volume.as_ref().map(Volume::describe).map_err(|&error| error));
        volume
    }

    /// They are there for a command, a request and a message.
    pub fn sources(&mut self) -> Result<(&mut (dyn Sources + 'a), &mut Shared), Error> {
        let sources =
            self.sources.as_deref_mut().ok_or(Error::Other("the settings are out of reach"));
        Ok((sources?, self.shared))
    }

    pub fn tell(&mut self, message: Message) {
        // A program must not get one more event, and draw over the picture that has replaced its own.
        let queued = match message {
            Message::PanelTakenOver => self.shared.messages.push_front(message),
            _ => self.shared.messages.push_back(message),
        };
        if queued.is_err() {
            self.announce("warning: the kernel has lost a message of its own; please report this");
        }
    }

    pub fn console(&mut self, transport: Transport) -> (&mut Console, &mut dyn Port) {
        (&mut self.shared.consoles[transport as usize], self.hardware.port(transport))
    }

    /// Prints a line on every console, whoever's command is running.
    pub fn announce(&mut self, line: impl fmt::Display) {
        let console = self.shared.console.take();
        writeln!(self, "{line}");
        self.shared.console = console;
    }

    /// Every console is told. During the boot, the panel shows it too and `info` repeats it.
    pub fn warn(&mut self, warning: impl fmt::Display) {
        let warning = Failure::new(warning);
        if self.shared.is_booting {
            self.shared.warnings.add(warning);
        } else {
            self.announce(format_args!("warning: {warning}"));
        }
    }

    /// Whoever the running command is from.
    pub fn caller(&self) -> Callers {
        self.shared.inner_caller.map_or(self.calling_console(), Callers::from)
    }

    /// The same for work that only a console waits for, such as a picture.
    pub fn calling_console(&self) -> Callers {
        self.shared.console.map_or(Callers::NONE, |transport| Caller::Console(transport).into())
    }

    /// The running command shows something. Returns whether that is from a PC: a console's own, and no binding.
    pub fn note_who_shows(&mut self) -> bool {
        let is_from_a_pc = self.shared.console.is_some() && self.shared.inner_caller.is_none();
        if is_from_a_pc {
            self.tell(Message::FedByThePc);
        }
        is_from_a_pc
    }

    /// Work that these were waiting for has failed.
    pub fn fail(&mut self, callers: Callers, error: Error) {
        for transport in Transport::ALL {
            if callers.contains(Caller::Console(transport)) {
                self.shared.consoles[transport as usize].fail(Failure::from(error));
            }
        }
        for caller in [Caller::Keys, Caller::Program] {
            if callers.contains(caller) {
                self.tell(Message::Failed(caller, error.into()));
            }
        }
    }

    /// The running command's reply is not to depend on whether the panel answers.
    pub fn settle_reply(&mut self) {
        if let Some(transport) = self.shared.console {
            self.shared.consoles[transport as usize].settle();
        }
    }
}

impl Print for Io<'_> {
    fn print(&mut self, text: &str) {
        match self.shared.console {
            _ if self.shared.is_describing => self.shared.description.print(text),
            Some(transport) => self.hardware.port(transport).print(text),
            None => {
                for transport in Transport::ALL {
                    let (console, port) = self.console(transport);
                    console.interrupt(port, text);
                }
            }
        }
    }
}
