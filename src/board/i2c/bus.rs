//! Runs a transaction, and sleeps while the handler moves its bytes.

use core::{
    ptr,
    sync::atomic::{AtomicPtr, Ordering},
};

use embedded_hal::i2c::{self, Operation};

use super::{
    I2cError, I2cFault,
    clock::{Clock, stop},
    queue, recovery,
    registers::PINS,
    transfer::{Operations, Transfer},
};
use crate::{
    arch::{
        lock::IrqLock,
        time::{self, Instant},
    },
    board::{
        gpio::{Function, Pull},
        interrupts::{self, Source},
    },
};

pub(in crate::board) fn start() {
    stop();
    for pin in PINS {
        pin.set_pull(Pull::Up);
        pin.set_function(Function::Alt0);
    }
}

/// The I2C bus, with 7-bit addresses.
///
/// A transaction may be writes, reads, or writes and then reads joined by a repeated start, up to
/// 65,535 bytes each way. The controller can do nothing else: see [`I2cFault::Unsupported`].
#[derive(Clone, Debug)]
pub struct I2c {
    clock: Clock,
}

impl I2c {
    pub(crate) fn new(max_hz: u32) -> Self {
        Self { clock: Clock::at_most(max_hz) }
    }

    /// The clock that the bus really gets.
    pub fn hz(&self) -> u32 {
        self.clock.hz()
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

    fn run(&self, address: u8, operations: &mut [Operation<'_>]) -> Result<(), I2cFault> {
        let job = IrqLock::new((Transfer::of(address, operations)?, Operations::new(operations)));
        let handler = || {
            job.with(|(transfer, bytes)| {
                // The request stays up when the transfer is over, or if there is nothing to do.
                if !transfer.advance(bytes) || transfer.outcome().is_some() {
                    interrupts::disable(Source::I2c);
                }
            });
        };
        queue::between_writes(|| {
            recovery::free_stuck_sda()?;
            self.clock.apply();
            let outcome = with_handler(&handler, || {
                job.with(|(transfer, bytes)| transfer.begin(self.clock.byte_time(), bytes));
                self.wait_for(&job)
            });
            self.clock.end_transfer(outcome.is_err());
            outcome
        })
    }

    fn wait_for(&self, job: &IrqLock<(Transfer, Operations<'_, '_>)>) -> Result<(), I2cFault> {
        let mut deadline = Instant::now() + self.clock.patience();
        loop {
            let left_before = job.with(|(transfer, _)| transfer.bytes_left());
            let is_over = || job.with(|(transfer, _)| transfer.outcome().is_some());
            time::sleep_until(Instant::now() + self.clock.nap(), is_over);

            let late = deadline.has_passed();
            let (outcome, left) = job.with(|(transfer, bytes)| {
                if transfer.bytes_left() == left_before {
                    transfer.advance(bytes);
                }
                (transfer.outcome(), transfer.bytes_left())
            });
            match outcome {
                Some(outcome) => return outcome,
                None if left < left_before => deadline = Instant::now() + self.clock.patience(),
                None if late => return Err(I2cFault::Timeout),
                None => {}
            }
        }
    }
}

type Handler<'a> = &'a (dyn Fn() + Sync);

/// Runs `body`, and meanwhile `handler` on each interrupt. The handler may borrow from the caller,
/// so a transfer needs no copy of its buffers.
fn with_handler<R>(handler: Handler<'_>, body: impl FnOnce() -> R) -> R {
    static HANDLER: AtomicPtr<()> = AtomicPtr::new(ptr::null_mut());
    HANDLER.store((&raw const handler).cast_mut().cast(), Ordering::SeqCst);
    interrupts::enable(Source::I2c, || {
        // SAFETY: this interrupt is enabled only while `with_handler` runs below it on the one core,
        // so the handler and all that it borrows are alive. A crash there disables every interrupt.
        let handler = unsafe { *HANDLER.load(Ordering::SeqCst).cast::<Handler<'_>>() };
        handler();
    });
    let result = body();
    interrupts::disable(Source::I2c);
    result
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
