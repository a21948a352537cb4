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

/// The start of a transfer: control bytes, and any commands that ride in front of the data.
type Head = heapless::Vec<u8, 5, u8>;

/// The head and body of each transfer that a write takes.
fn transfers<'a>(commands: &'a [u8], data: &'a [u8]) -> impl Iterator<Item = (Head, &'a [u8])> {
    let rides_along = !data.is_empty() && COSTS.inlines(commands.len());
    let (inline, apart) = if rides_along { (commands, &[][..]) } else { (&[][..], commands) };
    let mut head = Head::new();
    for &command in inline {
        let _always_fits = head.extend_from_slice(&[ONE_COMMAND, command]);
    }
    let _always_fits = head.push(DATA_TO_THE_END);
    [(Head::from_array([COMMANDS_TO_THE_END]), apart), (head, data)]
        .into_iter()
        .filter(|(_, body)| !body.is_empty())
}

impl<I: I2c> Interface for I2cInterface<I> {
    type Error = I::Error;

    fn costs(&self) -> Costs {
        COSTS
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, I::Error> {
        let mut traffic = Traffic::default();
        for (head, body) in transfers(commands, data) {
            self.i2c.transaction(
                self.address,
                &mut [Operation::Write(&head), Operation::Write(body)],
            )?;
            traffic += Traffic::transfer(1 + head.len() + body.len());
        }
        Ok(traffic)
    }
}

#[cfg(feature = "async")]
impl<I: embedded_hal_async::i2c::I2c> super::AsyncInterface for I2cInterface<I> {
    type Error = I::Error;

    fn costs(&self) -> Costs {
        COSTS
    }

    async fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, I::Error> {
        let mut traffic = Traffic::default();
        for (head, body) in transfers(commands, data) {
            self.i2c
                .transaction(self.address, &mut [Operation::Write(&head), Operation::Write(body)])
                .await?;
            traffic += Traffic::transfer(1 + head.len() + body.len());
        }
        Ok(traffic)
    }
}
