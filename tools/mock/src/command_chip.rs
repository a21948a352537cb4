//! An I2C chip that answers commands, and has no registers.

use std::collections::BTreeMap;

use crate::{Chip, I2cChip};

/// Each read gets the reply to the last command, from its start. After that the bus reads 0xFF.
///
/// ```
/// use embedded_hal::i2c::I2c;
/// use oledpi_mock::{CommandChip, Mock};
///
/// let mut aht20 = CommandChip::default();
/// aht20.reply(&[], &[0x18]).reply(&[0xAC], &[0x1C, 0x80, 0x00, 0x06, 0x00, 0x00]);
/// let aht20 = Mock::new(aht20);
///
/// let (mut i2c, mut reading) = (aht20.i2c(0x38), [0; 2]);
/// i2c.write_read(0x38, &[0x71], &mut reading).unwrap();
/// assert_eq!(reading, [0x18, 0xFF]);
/// i2c.write(0x38, &[0xAC, 0x33, 0x00]).unwrap();
/// for _poll in 0..2 {
///     i2c.read(0x38, &mut reading).unwrap();
///     assert_eq!(reading, [0x1C, 0x80]);
/// }
/// assert_eq!(aht20.with(|chip| chip.commands.len()), 2);
/// ```
#[derive(Default)]
pub struct CommandChip {
    /// All that it has been sent, a write each.
    pub commands: Vec<Vec<u8>>,
    replies: BTreeMap<Vec<u8>, Vec<u8>>,
    bytes_read: usize,
}

impl CommandChip {
    /// Gives the reply to the commands that begin with `start`. The longest start that fits counts, so an
    /// empty one is for all the others, and for a read before any.
    pub fn reply(&mut self, start: &[u8], reply: &[u8]) -> &mut Self {
        self.replies.insert(start.into(), reply.into());
        self
    }
}

impl Chip for CommandChip {}

impl I2cChip for CommandChip {
    fn write(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            self.commands.push(bytes.into());
        }
    }

    fn read(&mut self) -> u8 {
        let command = self.commands.last().map_or(&[][..], Vec::as_slice);
        let reply = self.replies.iter().rfind(|(start, _)| command.starts_with(start));
        let byte = reply.and_then(|(_, reply)| reply.get(self.bytes_read).copied());
        self.bytes_read += 1;
        byte.unwrap_or(0xFF)
    }

    fn end_read(&mut self) {
        self.bytes_read = 0;
    }
}
