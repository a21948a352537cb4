//! I2C: a control byte tells commands from data.

use embedded_hal::i2c::{I2c, Operation};

use super::{Costs, Interface, Traffic};

const COMMANDS_TO_THE_END: u8 = 0x00;
const DATA_TO_THE_END: u8 = 0x40;
const ONE_COMMAND: u8 = 0x80;

/// An address and a control byte open each transfer; an inline command has its own control byte.
const COSTS: Costs = Costs::new(2, 1);

/// The controller on an I2C bus.
pub struct I2cInterface<I> {
    i2c: I,
    address: u8,
}

impl<I> I2cInterface<I> {
    /// The controller at a 7-bit `address`: 0x3C or 0x3D. Nothing is sent.
    pub fn new(i2c: I, address: u8) -> Self {
        Self { i2c, address }
    }

    /// Gives the bus back.
    pub fn release(self) -> I {
        self.i2c
    }
}

impl<I: I2c> I2cInterface<I> {
    fn transfer(&mut self, head: &[u8], body: &[u8]) -> Result<Traffic, I::Error> {
        let mut writes = [Operation::Write(head), Operation::Write(body)];
        self.i2c.transaction(self.address, &mut writes)?;
        Ok(Traffic::transfer(1 + head.len() + body.len()))
    }
}

impl<I: I2c> Interface for I2cInterface<I> {
    type Error = I::Error;

    fn costs(&self) -> Costs {
        COSTS
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, I::Error> {
        let mut traffic = Traffic::default();
        let mut head = [ONE_COMMAND; 5];
        let mut length = 0;
        if !data.is_empty() && COSTS.inlines(commands.len()) {
            for &command in commands {
                head[length + 1] = command;
                length += 2;
            }
        } else if !commands.is_empty() {
            traffic += self.transfer(&[COMMANDS_TO_THE_END], commands)?;
        }
        if !data.is_empty() {
            head[length] = DATA_TO_THE_END;
            traffic += self.transfer(&head[..=length], data)?;
        }
        Ok(traffic)
    }
}
