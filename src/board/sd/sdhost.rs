//! SDHOST, which has the card's slot on the BCM2837. The steps are those that Linux and U-Boot agree on.

use core::time::Duration;

use super::controller::*;
use crate::{
    arch::{
        mmio::{Block, Register},
        time::{self, Instant},
    },
    board::{Gpio, Pull, clock::core_hz, firmware, gpio::Function, soc::peripheral},
};

const CLOCK_PIN: u8 = 48;
const LAST_PIN: u8 = 53;
const POWER_TIME: Duration = Duration::from_millis(20);
/// The controller's own limit must not end a wait before ours does.
const TIMEOUT_SECONDS: u32 = 4;
const FIFO_WORDS: u32 = 16;
const BURST_WORDS: u32 = 8;

mod sdcmd {
    pub const READ: u32 = 0x40;
    pub const WRITE: u32 = 0x80;
    pub const LONG_RESPONSE: u32 = 0x200;
    pub const NO_RESPONSE: u32 = 0x400;
    pub const BUSYWAIT: u32 = 0x800;
    pub const FAIL: u32 = 0x4000;
    pub const NEW: u32 = 0x8000;
}

mod sdhsts {
    pub const FIFO_AND_CRC_ERRORS: u32 = 0x38;
    pub const CMD_TIME_OUT: u32 = 0x40;
    pub const REW_TIME_OUT: u32 = 0x80;
    pub const BUSY_IRPT: u32 = 0x400;
    pub const ALL: u32 = 0x7F8;
}

mod sdedm {
    pub const WRITE_THRESHOLD_SHIFT: u32 = 9;
    pub const READ_THRESHOLD_SHIFT: u32 = 14;
    /// A bug in the silicon forbids more.
    pub const THRESHOLD: u32 = 4;
    pub const FORCE_DATA_MODE: u32 = 1 << 19;
    pub const IDENTMODE: u32 = 0;
    pub const DATAMODE: u32 = 1;
    pub const READWAIT: u32 = 4;
    pub const WRITESTART1: u32 = 10;
}

mod sdhcfg {
    pub const WIDE_INT_BUS: u32 = 0x2;
    /// Without it, data would go at the divider's low three bits.
    pub const SLOW_CARD: u32 = 0x8;
    pub const BUSY_IRPT_EN: u32 = 0x400;
}

#[repr(C)]
struct Registers {
    sdcmd: Register,
    sdarg: Register,
    sdtout: Register,
    sdcdiv: Register,
    sdrsp: [Register; 4],
    sdhsts: Register,
    _gap: [Register; 3],
    sdvdd: Register,
    sdedm: Register,
    sdhcfg: Register,
    sdhbct: Register,
    sddata: Register,
    _second_gap: [Register; 3],
    sdhblc: Register,
}

fn registers() -> Block<Registers> {
    // SAFETY: this is SDHOST's layout and offset, and it cannot write memory.
    unsafe { Block::at(peripheral(0x20_2000)) }
}

impl Registers {
    fn words_in_fifo(&self) -> u32 {
        self.sdedm.read() >> 4 & 0x1F
    }

    /// Returns the status, unless it has an error.
    fn status(&self) -> Result<u32, SdError> {
        match self.sdhsts.read() {
            status if status & sdhsts::CMD_TIME_OUT != 0 => Err(SdError::NoAnswer),
            status if status & sdhsts::REW_TIME_OUT != 0 => Err(SdError::TooSlow),
            status if status & sdhsts::FIFO_AND_CRC_ERRORS != 0 => Err(SdError::Noise),
            status => Ok(status),
        }
    }

    /// Returns whether it is ready for a command. Where it waits for a further sector, and only there,
    /// it may be forced to be.
    fn release(&self) -> bool {
        let debug = self.sdedm.read();
        let waits = matches!(debug & 0xF, sdedm::READWAIT | sdedm::WRITESTART1);
        if waits {
            self.sdedm.write(debug | sdedm::FORCE_DATA_MODE);
        }
        waits || matches!(debug & 0xF, sdedm::IDENTMODE | sdedm::DATAMODE)
    }

    /// Waits until the FIFO `can_burst`, given the words in it.
    fn await_fifo(&self, deadline: Instant, can_burst: fn(u32) -> bool) -> Result<(), SdError> {
        wait_for(deadline, SdError::TooSlow, || {
            if can_burst(self.words_in_fifo()) { Ok(true) } else { self.status().map(|_| false) }
        })
    }

    fn finish_the_transfer(&self, deadline: Instant) -> Result<(), SdError> {
        wait_for(deadline, SdError::TooSlow, || {
            if self.release() { Ok(true) } else { self.status().map(|_| false) }
        })?;
        // The CRC has come after the data.
        self.status().map(drop)
    }
}

pub struct SdHost;

impl Controller for SdHost {
    fn reset(&self) -> Result<(), SdError> {
        for pin in (CLOCK_PIN..=LAST_PIN).map(Gpio::off_the_header) {
            pin.set_pull(if pin.number() == CLOCK_PIN { Pull::None } else { Pull::Up });
            pin.set_function(Function::Alt0);
        }
        firmware::take_over_the_sdhost_clock();

        let host = registers();
        for register in [&host.sdvdd, &host.sdcmd, &host.sdarg, &host.sdcdiv] {
            register.write(0);
        }
        host.sdtout.write(0xF0_0000);
        host.sdhsts.write(sdhsts::ALL);
        for register in [&host.sdhcfg, &host.sdhbct, &host.sdhblc] {
            register.write(0);
        }
        host.sdedm.write_field(sdedm::WRITE_THRESHOLD_SHIFT, 5, sdedm::THRESHOLD);
        host.sdedm.write_field(sdedm::READ_THRESHOLD_SHIFT, 5, sdedm::THRESHOLD);
        time::delay(POWER_TIME);
        host.sdvdd.write(1);
        time::delay(POWER_TIME);
        host.sdhcfg.write(sdhcfg::WIDE_INT_BUS | sdhcfg::SLOW_CARD | sdhcfg::BUSY_IRPT_EN);
        // A read that was cut short would spoil the next.
        for _ in 0..host.words_in_fifo() {
            _ = host.sddata.read();
        }
        Ok(())
    }

    fn set_clock(&self, max_hz: u32) -> Result<(), SdError> {
        let host = registers();
        let divisor = core_hz().div_ceil(max_hz).clamp(2, 0x7FF + 2);
        host.sdcdiv.write(divisor - 2);
        host.sdtout.write(core_hz() / divisor * TIMEOUT_SECONDS);
        Ok(())
    }

    fn send(&self, Command(index, reply): Command, argument: u32) -> Result<[u32; 4], SdError> {
        let host = registers();
        let flags = match reply {
            Reply::None => sdcmd::NO_RESPONSE,
            Reply::R1 | Reply::R3 => 0,
            Reply::R1b => sdcmd::BUSYWAIT,
            Reply::R2 => sdcmd::LONG_RESPONSE,
            Reply::R1ThenRead => sdcmd::READ,
            Reply::R1ThenWrite => sdcmd::WRITE,
        };
        wait_for_the_controller(|| host.release())?;
        host.sdhsts.write(sdhsts::ALL);
        if flags & (sdcmd::READ | sdcmd::WRITE) != 0 {
            host.sdhbct.write(SECTOR_BYTES as u32);
            host.sdhblc.write(1);
        }
        host.sdarg.write(argument);
        host.sdcmd.write(sdcmd::NEW | flags | index);
        wait_for_the_controller(|| host.sdcmd.read() & sdcmd::NEW == 0)?;

        if host.sdcmd.read() & sdcmd::FAIL != 0 {
            let error = host.status().err().unwrap_or(SdError::Noise);
            if (error, reply) != (SdError::Noise, Reply::R3) {
                host.release();
                return Err(error);
            }
        }
        if reply == Reply::R1b {
            let is_free = || Ok(host.status()? & sdhsts::BUSY_IRPT != 0);
            wait_for(Instant::now() + COMMAND_LIMIT, SdError::TooSlow, is_free)?;
        }
        Ok(host.sdrsp.each_ref().map(Register::read))
    }

    fn read(&self, sector: &mut Sector, deadline: Instant) -> Result<(), SdError> {
        let host = registers();
        for burst in sector.as_chunks_mut().0.chunks_mut(BURST_WORDS as usize) {
            host.await_fifo(deadline, |words| words >= BURST_WORDS)?;
            burst.fill_with(|| host.sddata.read().to_le_bytes());
        }
        host.finish_the_transfer(deadline)
    }

    fn write(&self, sector: &Sector, deadline: Instant) -> Result<(), SdError> {
        let host = registers();
        for burst in sector.as_chunks().0.chunks(BURST_WORDS as usize) {
            host.await_fifo(deadline, |words| words <= FIFO_WORDS - BURST_WORDS)?;
            for &word in burst {
                host.sddata.write(u32::from_le_bytes(word));
            }
        }
        host.finish_the_transfer(deadline)
    }
}
