//! What a program is lent for one event.

use core::fmt;

use heapless::String;

use super::services::Services;
use crate::{
    board::UsbStage,
    devices::mcp3008::Channel,
    kernel::{
        Error, Key,
        hardware::Firmware,
        key::KeySet,
        program::Host,
        services::System,
        settings::{KeyWiring, file::LONGEST_LINE},
        text::{Print, Text},
    },
};

/// The commands that a program has asked for, a line each.
#[derive(Default)]
pub struct Requests(String<LONGEST_LINE>);

impl Requests {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn next_line(&mut self) -> Option<String<LONGEST_LINE>> {
        let line: String<_> = self.0.split_once('\n')?.0.try_into().ok()?;
        self.0.drain(..=line.len());
        Some(line)
    }

    fn add(&mut self, command: &dyn fmt::Display) -> Result<(), Error> {
        let line = Text::<LONGEST_LINE>::of(command);
        if line.contains(['\r', '\n']) {
            return Err(Error::Other("run takes one line; in text, write \\n"));
        }
        if line.is_cut() || self.0.len() + line.len() >= LONGEST_LINE {
            return Err(Error::Other("run: over 8 KiB of commands are waiting"));
        }
        let _there_is_room = self.0.push_str(&line).and(self.0.push('\n'));
        Ok(())
    }
}

pub struct Lent<'a, 'b> {
    pub services: &'a mut Services,
    pub system: &'a mut System<'b>,
    pub held_back: &'a mut Option<Text<256>>,
    pub requests: &'a mut Requests,
    pub down: KeySet,
    pub random: &'a mut Option<u64>,
}

impl Print for Lent<'_, '_> {
    fn print(&mut self, text: &str) {
        // More than fits goes out at once.
        if let Some(held) = self.held_back.take_if(|held| held.len() + text.len() > 256) {
            self.system.print(&held);
        }
        match self.held_back {
            Some(held) => held.print(text),
            None => self.system.print(text),
        }
    }
}

impl Host for Lent<'_, '_> {
    fn firmware(&self) -> &dyn Firmware {
        self.system.hardware
    }

    fn read_adc(&mut self, channel: Channel) -> Result<u16, Error> {
        self.services.adc.read(channel, self.system.hardware)
    }

    fn start_fan(&mut self) {
        self.services.fan.start(self.system.hardware);
    }

    fn fan_percent(&self) -> Option<u8> {
        self.services.fan.percent()
    }

    fn usb(&self) -> Option<UsbStage> {
        self.services.usb.stage(self.system.hardware)
    }

    fn run(&mut self, command: &dyn fmt::Display) -> Result<(), Error> {
        self.requests.add(command)
    }

    fn has_a_buzzer(&self) -> bool {
        self.services.buzzer.is_wanted()
    }

    fn keep_awake(&mut self) {
        self.services.screen.wake(self.system);
    }

    fn show_on_lcd(&mut self, text: &dyn fmt::Display) {
        self.services.lcd.show(text, self.system.now());
    }

    fn load(&mut self) -> (&[u8], Result<(), Error>) {
        self.services.store.load(self.system)
    }

    fn store(&mut self, bytes: &[u8]) -> Result<(), Error> {
        self.services.store.store(bytes, self.system.now())
    }

    fn keys(&self) -> (&KeyWiring, KeySet) {
        (self.services.keys.wiring(), self.down)
    }

    fn layer(&self) -> &str {
        self.services.bindings.layer_name()
    }

    fn label(&self, key: Key) -> &str {
        self.services.bindings.label(key)
    }

    /// SplitMix64.
    fn random(&mut self) -> u32 {
        let state = self.random.get_or_insert_with(|| self.system.hardware.seed());
        *state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (*state ^ *state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        ((mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB) >> 32) as u32
    }
}
