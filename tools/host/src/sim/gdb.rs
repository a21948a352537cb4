//! The few requests of the gdb remote protocol that the mock needs. All act on core 0, halted.

use anyhow::{Context, Result, ensure};

use super::machine::Machine;

pub const STACK_POINTER: u32 = 31;
pub const PROGRAM_COUNTER: u32 = 32;

pub const ZERO_REGISTER: u32 = 31;

const NOP: u32 = 0xD503_201F;
const WFE: u32 = 0xD503_205F;
const WFI: u32 = 0xD503_207F;

/// A watchpoint on a register. The guest stops before the access.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Watch {
    pub write: bool,
    pub address: u64,
    /// It may cover several.
    pub bytes: u64,
}

impl Watch {
    /// Whether a stop reply names this watchpoint.
    pub fn is_in(self, reply: &str) -> bool {
        reply.split_once("watch:").is_some_and(|(before, after)| {
            let address = after.split(';').next().and_then(|hex| u64::from_str_radix(hex, 16).ok());
            self.write != before.ends_with('r')
                && address.is_some_and(|address| address.wrapping_sub(self.address) < self.bytes)
        })
    }
}

fn to_hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}

impl Machine {
    fn request(&mut self, packet: &str) -> Result<String> {
        self.send(packet)?;
        let reply = self.await_packet()?;
        ensure!(!reply.is_empty() && !reply.starts_with('E'), "QEMU's gdb stub refused {packet}");
        Ok(reply)
    }

    /// A reply of up to eight bytes in hex, least significant first.
    fn request_number(&mut self, packet: &str) -> Result<u64> {
        let reply = self.request(packet)?;
        let number =
            u64::from_str_radix(&reply, 16).context("a strange reply from the gdb stub")?;
        Ok(number.swap_bytes() >> (64 - 4 * reply.len().min(16)))
    }

    pub fn register(&mut self, number: u32) -> Result<u64> {
        self.request_number(&format!("p{number:x}"))
    }

    pub fn set_register(&mut self, number: u32, value: u64) -> Result<()> {
        self.request(&format!("P{number:x}={}", to_hex(&value.to_le_bytes()))).map(drop)
    }

    pub fn word(&mut self, address: u64) -> Result<u32> {
        Ok(self.request_number(&format!("m{address:x},4"))? as u32)
    }

    pub fn set_word(&mut self, address: u64, value: u32) -> Result<()> {
        self.set_bytes(address, &value.to_le_bytes())
    }

    pub fn set_bytes(&mut self, address: u64, bytes: &[u8]) -> Result<()> {
        const PACKET_BYTES: usize = 1024;
        (address..).step_by(PACKET_BYTES).zip(bytes.chunks(PACKET_BYTES)).try_for_each(
            |(address, bytes)| {
                self.request(&format!("M{address:x},{:x}:{}", bytes.len(), to_hex(bytes))).map(drop)
            },
        )
    }

    /// The instruction that is about to run.
    pub fn instruction(&mut self) -> Result<u32> {
        let address = self.register(PROGRAM_COUNTER)?;
        self.word(address)
    }

    /// Does a plain load of a word in the guest's place, which is faster than a step. `answer` gets its
    /// address. Returns false, and does nothing, for any other instruction.
    pub fn skip_load(&mut self, answer: impl FnOnce(&mut Self, u64) -> u32) -> Result<bool> {
        let all = self.request("g")?;
        let register = |number: u32| {
            let digits = all.get(16 * number as usize..16 * (number as usize + 1));
            digits
                .and_then(|digits| u64::from_str_radix(digits, 16).ok())
                .map(u64::swap_bytes)
                .context("a strange reply from the gdb stub")
        };
        let at = register(PROGRAM_COUNTER)?;
        let load = self.word(at)?;
        let offset = match load {
            _ if load & 0xFFC0_0000 == 0xB940_0000 => u64::from(load >> 10 & 0xFFF) * 4,
            // The offset is in a whole register, which may be scaled.
            _ if load & 0xFFE0_EC00 == 0xB860_6800 => {
                register(load >> 16 & 31)? << (2 * (load >> 12 & 1))
            }
            _ => return Ok(false),
        };
        let value = answer(self, register(load >> 5 & 31)?.wrapping_add(offset));
        let changes = [(load & 31, value.into()), (PROGRAM_COUNTER, at + 4)];
        let changes = &changes[usize::from(load & 31 == ZERO_REGISTER)..];
        for (number, value) in changes {
            self.send(&format!("P{number:x}={}", to_hex(&u64::to_le_bytes(*value))))?;
        }
        changes.iter().try_for_each(|_| self.await_packet().map(drop)).map(|()| true)
    }

    /// Whether the last instruction was one that waits.
    pub fn is_waiting(&mut self) -> Result<bool> {
        let address = self.register(PROGRAM_COUNTER)?;
        Ok(matches!(self.word(address.wrapping_sub(4)), Ok(WFI | WFE)))
    }

    /// If the guest reaches a watchpoint just as it is halted, QEMU keeps the hit for later, lets the
    /// access through, and reports it at some other instruction. One step collects that report, so
    /// this steps over a NOP, and then puts everything back.
    pub fn forget_unreported_hit(&mut self) -> Result<()> {
        let is_load_or_store = |instruction: &u32| instruction >> 25 & 0b101 == 0b100;
        // A crashed guest may be where there is no memory, and a waiting one would never end its step.
        let Some(access) = self.instruction().ok().filter(is_load_or_store) else { return Ok(()) };
        if self.is_waiting()? {
            return Ok(());
        }
        let address = self.register(PROGRAM_COUNTER)?;
        self.set_word(address, NOP)?;
        self.step()?;
        self.set_word(address, access)?;
        self.set_register(PROGRAM_COUNTER, address)
    }

    pub fn set_watch(&mut self, watch: Watch, armed: bool) -> Result<()> {
        let (verb, kind) = (if armed { 'Z' } else { 'z' }, if watch.write { 2 } else { 3 });
        self.request(&format!("{verb}{kind},{:x},{:x}", watch.address, watch.bytes)).map(drop)
    }

    /// Runs one instruction, with interrupts held off.
    pub fn step(&mut self) -> Result<()> {
        self.request("vCont;s:1")?;
        self.catch_up()
    }

    pub fn select_core_0(&mut self) -> Result<()> {
        self.request("Hg1").map(drop)
    }

    pub fn reset_system(&mut self) -> Result<()> {
        self.request(&format!("qRcmd,{}", to_hex(b"system_reset"))).map(drop)
    }
}
