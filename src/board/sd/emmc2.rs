//! EMMC2, which has the card's slot on the BCM2711. It is a standard SD host controller.

use core::{
    sync::atomic::{AtomicBool, Ordering::Relaxed},
    time::Duration,
};

use super::controller::*;
use crate::{
    arch::{
        mmio::{Block, Register},
        time::{self, Instant},
    },
    board::{firmware, soc::peripheral},
};

/// If the firmware does not tell. It is twice the usual rate, and so errs towards a slow clock.
const FASTEST_BASE_HZ: u32 = 200_000_000;
const VOLTAGE_TIME: Duration = Duration::from_millis(5);
const CLOCK_TIME: Duration = Duration::from_millis(2);
const SLOW_WRITE_TIME: Duration = Duration::from_micros(10);
const POWER_AT_3V3: u32 = 0xF00;
const CMD_AND_DAT_INHIBIT: u32 = 0b11;

mod control1 {
    pub const CLK_INTLEN: u32 = 1;
    pub const CLK_STABLE: u32 = 1 << 1;
    pub const CLK_EN: u32 = 1 << 2;
    pub const LONGEST_DATA_TOUNIT: u32 = 0xE << 16;
    pub const SRST_HC: u32 = 1 << 24;
    pub const SRST_CMD: u32 = 1 << 25;
    pub const SRST_DATA: u32 = 1 << 26;
}

mod interrupt {
    pub const CMD_DONE: u32 = 1;
    pub const DATA_DONE: u32 = 1 << 1;
    pub const WRITE_RDY: u32 = 1 << 4;
    pub const READ_RDY: u32 = 1 << 5;
    pub const CARD: u32 = 1 << 8;
    pub const CTO_ERR: u32 = 1 << 16;
    pub const DTO_ERR: u32 = 1 << 20;
    pub const ERRORS: u32 = !0x7FFF;
}

#[repr(C)]
struct Registers {
    _arg2: Register,
    blksizecnt: Register,
    arg1: Register,
    cmdtm: Register,
    resp: [Register; 4],
    data: Register,
    status: Register,
    control0: Register,
    control1: Register,
    interrupt: Register,
    irpt_mask: Register,
    irpt_en: Register,
}

fn registers() -> Block<Registers> {
    // SAFETY: this is EMMC2's layout and offset. It writes memory only for a command with the DMA
    // bit, which is never set here.
    unsafe { Block::at(peripheral(0x34_0000)) }
}

static CLOCK_IS_FAST: AtomicBool = AtomicBool::new(false);

/// A write takes a few of the card's clocks, and the next is lost if it comes sooner.
fn write(register: &Register, value: u32) {
    register.write(value);
    if !CLOCK_IS_FAST.load(Relaxed) {
        time::delay(SLOW_WRITE_TIME);
    }
}

impl Registers {
    fn reset(&self, parts: u32) -> Result<(), SdError> {
        write(&self.control1, self.control1.read() | parts);
        wait_for_the_controller(|| self.control1.read() & parts == 0)
    }

    /// Waits for an event, and clears it. After an error the controller is ready for a new command.
    fn take(&self, event: u32, deadline: Instant) -> Result<(), SdError> {
        let outcome = wait_for(deadline, SdError::TooSlow, || match self.interrupt.read() {
            events if events & interrupt::CTO_ERR != 0 => Err(SdError::NoAnswer),
            events if events & interrupt::DTO_ERR != 0 => Err(SdError::TooSlow),
            events if events & interrupt::ERRORS != 0 => Err(SdError::Noise),
            events => Ok(events & event != 0),
        });
        if outcome.is_err() {
            self.reset(control1::SRST_CMD)?;
            self.reset(control1::SRST_DATA)?;
        }
        write(&self.interrupt, event);
        outcome
    }
}

pub struct Emmc2;

impl Controller for Emmc2 {
    fn reset(&self) -> Result<(), SdError> {
        CLOCK_IS_FAST.store(false, Relaxed);
        firmware::signal_to_the_card_at_3v3();
        time::delay(VOLTAGE_TIME);
        let host = registers();
        host.reset(control1::SRST_HC)?;
        write(&host.control0, POWER_AT_3V3);
        write(&host.irpt_en, 0);
        write(&host.irpt_mask, !interrupt::CARD);
        Ok(())
    }

    fn set_clock(&self, max_hz: u32) -> Result<(), SdError> {
        CLOCK_IS_FAST.store(false, Relaxed);
        let base_hz = firmware::emmc2_hz().unwrap_or(FASTEST_BASE_HZ);
        let half_divisor = base_hz.div_ceil(2 * max_hz).min(0x3FF);
        let setting = (half_divisor & 0xFF) << 8
            | (half_divisor >> 8) << 6
            | control1::LONGEST_DATA_TOUNIT
            | control1::CLK_INTLEN;
        let host = registers();
        write(&host.control1, host.control1.read() & !control1::CLK_EN);
        write(&host.control1, setting);
        wait_for_the_controller(|| host.control1.read() & control1::CLK_STABLE != 0)?;
        write(&host.control1, setting | control1::CLK_EN);
        time::delay(CLOCK_TIME);
        CLOCK_IS_FAST.store(max_hz > IDENTIFYING_HZ, Relaxed);
        Ok(())
    }

    fn send(&self, Command(index, reply): Command, argument: u32) -> Result<[u32; 4], SdError> {
        let host = registers();
        // The reply's length, whether its CRC and index are checked, and the way of the data.
        let flags = match reply {
            Reply::None => 0,
            Reply::R1 => 0x1A_0000,
            Reply::R1b => 0x1B_0000,
            Reply::R2 => 0x09_0000,
            Reply::R3 => 0x02_0000,
            Reply::R1ThenRead => 0x3A_0010,
            Reply::R1ThenWrite => 0x3A_0000,
        };
        wait_for_the_controller(|| host.status.read() & CMD_AND_DAT_INHIBIT == 0)?;
        write(&host.interrupt, !0);
        write(&host.blksizecnt, 1 << 16 | SECTOR_BYTES as u32);
        write(&host.arg1, argument);
        write(&host.cmdtm, index << 24 | flags);
        let deadline = Instant::now() + COMMAND_LIMIT;
        host.take(interrupt::CMD_DONE, deadline)?;
        if reply == Reply::R1b {
            host.take(interrupt::DATA_DONE, deadline)?;
        }
        Ok(host.resp.each_ref().map(Register::read))
    }

    fn read(&self, sector: &mut Sector, deadline: Instant) -> Result<(), SdError> {
        let host = registers();
        host.take(interrupt::READ_RDY, deadline)?;
        sector.as_chunks_mut().0.fill_with(|| host.data.read().to_le_bytes());
        host.take(interrupt::DATA_DONE, deadline)
    }

    fn write(&self, sector: &Sector, deadline: Instant) -> Result<(), SdError> {
        let host = registers();
        host.take(interrupt::WRITE_RDY, deadline)?;
        for &word in sector.as_chunks().0 {
            host.data.write(u32::from_le_bytes(word));
        }
        host.take(interrupt::DATA_DONE, deadline)
    }
}
