//! The standard kernel on the harness, with a file on its card.

use core::time::Duration;
use std::{format, string::String, vec::Vec};

use base64::Engine;
use embedded_graphics_core::prelude::OriginDimensions;
use serde_json::{Value, json};

use super::document::Outcome;
use crate::{
    board::line::Received,
    display::Frame,
    kernel::{
        self, Key, Program,
        console::encoding::BASE64,
        fat::Volume,
        features::Configs,
        harness::{Harness, Transcript, fake::FakeBoard},
        runtime::BootSettings,
        settings::{Bindings, Warnings, file::NAME},
    },
};

struct NoProgram;

impl Program for NoProgram {
    fn draw(&self, _: &mut Frame) -> kernel::Outcome {
        Ok(())
    }
}

pub struct Preview {
    harness: Harness<NoProgram>,
    transcript: Transcript,
}

impl Preview {
    pub fn boot(command_line: &[u8], file: &[u8]) -> Outcome<Self> {
        let boot =
            BootSettings::parse(&[command_line, b"\noled.card=on"].concat(), Warnings::default());
        let mut board = FakeBoard::default();
        let written = Volume::mount(&mut board).and_then(|mut card| card.replace(NAME, file));
        written.map_err(|error| format!("{error}"))?;
        let harness = Harness::boot_as(board, NoProgram, false, &boot);
        let transcript = Transcript::new(harness.runtime.configs().keyboard.layout);
        let mut this = Self { harness, transcript };
        // The page shows the boot's warnings itself, so their time on the panel is skipped.
        this.run(&format!("app {}", this.configs().general.app));
        this.take_warnings();
        Ok(this)
    }

    pub fn configs(&self) -> &Configs {
        self.harness.runtime.configs()
    }

    pub fn bindings(&self) -> &Bindings {
        self.harness.runtime.bindings()
    }

    /// On the USB console, which no setting takes away from the harness.
    pub fn run(&mut self, command: &str) {
        self.harness.board.usb.input.extend(command.bytes().chain([b'\n']).map(Received::Byte));
        self.harness.wait(Duration::ZERO);
    }

    pub fn move_a_key(&mut self, key: Key, is_down: bool) {
        if is_down {
            self.harness.key_down(key)
        } else {
            self.harness.key_up(key)
        };
    }

    fn take_warnings(&mut self) -> Vec<String> {
        self.harness.take_console();
        let said = core::mem::take(&mut self.harness.board.usb.output);
        said.lines().filter_map(|line| line.strip_prefix("warning: ")).map(String::from).collect()
    }

    /// Lets `time` pass, and says what there is to see.
    pub fn look_after(&mut self, time: Duration) -> Value {
        for (_, report) in self.harness.wait(time).board.pc.reports.drain(..) {
            self.transcript.hear_all_of(report);
        }
        let display = self.harness.runtime.display();
        let [mask, flip] =
            [display.is_powered(), display.is_inverted()].map(|is_so| u8::MAX * u8::from(is_so));
        let (size, pixels) = (
            display.size(),
            Vec::from_iter(display.frame().bytes().map(|byte| (byte ^ flip) & mask)),
        );
        json!({
            "width": size.width,
            "height": size.height,
            "pixels": BASE64.encode(pixels),
            "layer": self.bindings().layer(),
            "typed": core::mem::take(&mut self.transcript.text),
            "warnings": self.take_warnings(),
        })
    }
}
