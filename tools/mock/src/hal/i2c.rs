//! An I2C bus with any number of chips on it.

use std::{collections::HashMap, sync::Arc};

use embedded_hal::i2c::{self, ErrorKind, NoAcknowledgeSource, Operation};

use super::Mock;
use crate::I2cChip;

const NOBODY_THERE: ErrorKind = ErrorKind::NoAcknowledge(NoAcknowledgeSource::Address);

/// An `I2c` bus with 7-bit addresses. A clone is the same bus, for another driver.
#[derive(Clone, Default)]
pub struct I2cBus(HashMap<u8, Arc<dyn Target>>);

impl<C: I2cChip> Mock<C> {
    /// A bus with this chip on it, at `address`.
    pub fn i2c(&self, address: u8) -> I2cBus {
        I2cBus::default().with(address, self)
    }
}

impl I2cBus {
    /// The same bus with one more chip.
    pub fn with(mut self, address: u8, chip: &Mock<impl I2cChip>) -> Self {
        self.0.insert(address, Arc::new(chip.clone()));
        self
    }
}

/// A mock of any chip.
trait Target: Send + Sync {
    /// Neighbouring writes, or neighbouring reads: they share one start condition.
    fn message(&self, operations: &mut [Operation<'_>]) -> Result<(), ErrorKind>;
}

impl<C: I2cChip> Target for Mock<C> {
    fn message(&self, operations: &mut [Operation<'_>]) -> Result<(), ErrorKind> {
        let mut wired = self.wired();
        if !wired.chip.acknowledges() {
            return Err(NOBODY_THERE);
        }
        let (mut written, mut slots) = (Vec::new(), Vec::new());
        for operation in operations {
            match operation {
                Operation::Write(bytes) => written.extend_from_slice(bytes),
                Operation::Read(bytes) => slots.extend(bytes.iter_mut()),
            }
        }
        let length = written.len() + slots.len();
        let passed = wired.admit(length);
        if slots.is_empty() {
            wired.chip.write(&written[..passed]);
        } else {
            for slot in slots.into_iter().take(passed) {
                *slot = wired.chip.read();
            }
            wired.chip.end_read();
        }
        wired.end_transfer(1);
        if passed < length {
            wired.chip.excuse();
            return Err(ErrorKind::NoAcknowledge(NoAcknowledgeSource::Data));
        }
        Ok(())
    }
}

impl i2c::ErrorType for I2cBus {
    type Error = ErrorKind;
}

impl i2c::I2c for I2cBus {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), ErrorKind> {
        let chip = self.0.get(&address).ok_or(NOBODY_THERE)?;
        operations
            .chunk_by_mut(|a, b| std::mem::discriminant(a) == std::mem::discriminant(b))
            .try_for_each(|message| chip.message(message))
    }
}
