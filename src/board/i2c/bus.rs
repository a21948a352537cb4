//! Runs a transaction, and sleeps while the handler moves its bytes.

use core::time::Duration;

use embedded_hal::i2c::{self, Operation};

use super::{
    I2cError, I2cFault, recovery,
    registers::{C, FIFO_BYTES, PINS, S, registers},
    transfer::Transfer,
};
use crate::{
    arch::{
        lock::IrqLock,
        time::{self, Instant},
    },
    board::{
        clock::{core_hz, even_divider},
        gpio::{Function, Pull},
        interrupts::{self, Source},
    },
};

/// How long a device may hold SCL low: SMBus's limit.
const STRETCH_LIMIT_MS: u32 = 35;
/// The pause between transfers that 100 kHz devices need; faster ones need less.
const BUS_FREE_TIME: Duration = Duration::from_micros(5);

pub(in crate::board) fn start() {
    stop();
    for pin in PINS {
        pin.set_pull(Pull::Up);
        pin.set_function(Function::Alt0);
    }
}

/// Ends any transfer, and clears the FIFO, the flags and with them the interrupt.
pub(in crate::board) fn stop() {
    let (mut control, mut flags) = (C::default(), S::default());
    control.set_clear(true);
    flags.set_done(true);
    flags.set_err(true);
    flags.set_clkt(true);
    let bsc = registers();
    bsc.c.write(control);
    bsc.s.write(flags);
}

/// The I2C bus, with 7-bit addresses.
///
/// A transaction may be writes, reads, or writes and then reads joined by a repeated start, up to
/// 65,535 bytes each way. The controller can do nothing else: see [`I2cFault::Unsupported`].
#[derive(Clone, Debug)]
pub struct I2c {
    divider: u32,
}

impl I2c {
    pub(in crate::board) fn new(max_hz: u32) -> Self {
        Self { divider: even_divider(core_hz(), max_hz.min(1_000_000)) }
    }

    /// The clock that the bus really gets.
    pub fn hz(&self) -> u32 {
        core_hz() / self.divider
    }

    /// Whether a device acknowledges `address`.
    pub fn probe(&mut self, address: u8) -> Result<bool, I2cError> {
        use i2c::I2c as _;
        // An empty write upsets some EEPROMs, and a read some write-only chips.
        let result = match address {
            0x30..=0x37 | 0x50..=0x5F => self.read(address, &mut [0]),
            _ => self.write(address, &[]),
        };
        match result {
            Err(I2cError { fault: I2cFault::NoAcknowledge, .. }) => Ok(false),
            other => other.map(|()| true),
        }
    }

    fn byte_time(&self) -> Duration {
        Duration::from_micros((9_000_000 / self.hz() + 1).into())
    }

    fn set_clock(&self) {
        let bsc = registers();
        bsc.div.write(self.divider);
        // SDA moves 1/16 of a period after SCL falls, and is sampled 1/4 after it rises.
        bsc.del.write((self.divider / 16).max(1) << 16 | (self.divider / 4).max(1));
        bsc.clkt.write(self.hz() / 1000 * STRETCH_LIMIT_MS);
    }

    fn run(&self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), I2cFault> {
        let transfer = IrqLock::new(Transfer::new(address, operations)?);
        recovery::free_stuck_sda()?;
        self.set_clock();

        let handler = || {
            transfer.with(|transfer| {
                // The request stays up when the transfer is over, or if there is nothing to do.
                if !transfer.advance() || transfer.outcome().is_some() {
                    interrupts::disable(Source::I2c);
                }
            });
        };
        let outcome = interrupts::with_i2c_handler(&handler, || {
            transfer.with(|transfer| transfer.begin(self.byte_time()));
            self.wait_for(&transfer)
        });

        if outcome.is_err() {
            // Let the controller finish its stop condition.
            time::poll(self.byte_time(), || !registers().s.read().ta());
        }
        stop();
        time::delay(BUS_FREE_TIME);
        outcome
    }

    fn wait_for(&self, transfer: &IrqLock<Transfer<'_, '_>>) -> Result<(), I2cFault> {
        let nap = self.byte_time() * 2 * FIFO_BYTES as u32;
        let patience = nap + Duration::from_millis((2 * STRETCH_LIMIT_MS).into());
        let mut deadline = Instant::now() + patience;
        loop {
            let left_before = transfer.with(|transfer| transfer.bytes_left());
            let is_over = || transfer.with(|transfer| transfer.outcome().is_some());
            time::sleep_until(Instant::now() + nap, is_over);

            let late = deadline.has_passed();
            let (outcome, left) = transfer.with(|transfer| {
                if transfer.bytes_left() == left_before {
                    transfer.advance();
                }
                (transfer.outcome(), transfer.bytes_left())
            });
            match outcome {
                Some(outcome) => return outcome,
                None if left < left_before => deadline = Instant::now() + patience,
                None if late => return Err(I2cFault::Timeout),
                None => {}
            }
        }
    }
}

impl i2c::ErrorType for I2c {
    type Error = I2cError;
}

impl i2c::I2c for I2c {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [Operation<'_>],
    ) -> Result<(), I2cError> {
        if operations.is_empty() {
            return Ok(());
        }
        self.run(address, operations).map_err(|fault| I2cError { address, fault })
    }
}
