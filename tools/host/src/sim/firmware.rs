//! The firmware's answers, where they are to differ from QEMU's.

use anyhow::Result;

use super::{Board, machine::Machine};

const REVISION_TAG: u32 = 0x0001_0002;
const SERIAL_NUMBER_TAG: u32 = 0x0001_0004;
const POWER_TAG: u32 = 0x0002_8001;
const CLOCK_RATE_TAG: u32 = 0x0003_0002;
const TEMPERATURE_TAG: u32 = 0x0003_0006;
const THROTTLED_TAG: u32 = 0x0003_0046;
const COMMAND_LINE_TAG: u32 = 0x0005_0001;
const ANSWERED: u32 = 1 << 31;
const ZERO_2_W: u32 = 0x90_2120;
const SERIAL_NUMBER: u64 = 0x1000_0000_01ED_0001;
const USB_DEVICE: u32 = 3;
const EMMC2_CLOCK: u32 = 12;
const EMMC2_HZ: u32 = 100_000_000;

#[derive(Default)]
pub struct Firmware {
    pub board: Board,
    /// In thousandths of a degree. `Some(None)` is a sensor that does not answer.
    pub temperature: Option<Option<i32>>,
    pub throttled: Option<u32>,
    /// For a QEMU that does not pass it on.
    pub command_line: Option<String>,
}

impl Firmware {
    pub fn has_answers(&self) -> bool {
        self.board.can_be_a_usb_device()
            || self.temperature.is_some()
            || self.throttled.is_some()
            || self.command_line.is_some()
    }

    /// Changes the reply that lies at `buffer`.
    pub fn amend(&self, machine: &mut Machine, buffer: u64) -> Result<()> {
        let end = buffer + u64::from(machine.word(buffer)?);
        let mut tag = buffer + 8;
        while tag + 12 <= end
            && let id @ 1.. = machine.word(tag)?
        {
            let room = machine.word(tag + 4)?;
            if id == POWER_TAG && machine.word(tag + 12)? == USB_DEVICE {
                let is_on = machine.word(tag + 16)? & 1 == 1;
                if let Ok(usb) = machine.usb() {
                    usb.controller.is_powered = is_on;
                }
            }
            if id == CLOCK_RATE_TAG && machine.word(tag + 12)? == EMMC2_CLOCK {
                machine.set_word(tag + 16, EMMC2_HZ)?;
            }
            match self.answer(id) {
                Some(Some(value)) => {
                    machine.set_word(tag + 8, ANSWERED | value.len() as u32)?;
                    machine.set_bytes(tag + 12, &value[..value.len().min(room as usize)])?;
                }
                Some(None) => machine.set_word(tag + 8, 0)?,
                None => {}
            }
            tag += 12 + u64::from(room).next_multiple_of(4);
        }
        Ok(())
    }

    /// `Some(None)` takes QEMU's answer away.
    fn answer(&self, id: u32) -> Option<Option<Vec<u8>>> {
        match id {
            REVISION_TAG if self.board == Board::Zero2 => Some(Some(ZERO_2_W.to_le_bytes().into())),
            SERIAL_NUMBER_TAG => Some(Some(SERIAL_NUMBER.to_le_bytes().into())),
            TEMPERATURE_TAG => {
                Some(self.temperature?.map(|milli| [0, milli].map(i32::to_le_bytes).concat()))
            }
            THROTTLED_TAG => Some(Some(self.throttled?.to_le_bytes().into())),
            COMMAND_LINE_TAG => Some(Some(self.command_line.clone()?.into())),
            _ => None,
        }
    }
}
