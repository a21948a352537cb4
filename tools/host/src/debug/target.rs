//! The board, as the crate `gdbstub` wants to see it.

use anyhow::{Error, Result};
use gdbstub::{
    arch::{Arch, Registers},
    common::Signal,
    stub::SingleThreadStopReason,
    target::{
        Target, TargetError, TargetResult,
        ext::{
            base::{BaseOps, singlethread::*},
            breakpoints::*,
        },
    },
};

use super::points::{Wanted, Watch};
use crate::session::{Halt, Session};

/// The core without its FPU, which the kernel's target does not use.
pub enum Aarch64 {}

/// x0 to x30, SP, PC and PSTATE, just as the kernel keeps them and gdb takes them.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct RegisterBytes(Vec<u8>);

const REGISTER_BYTES: usize = 33 * 8 + 4;

impl Arch for Aarch64 {
    type Usize = u64;
    type Registers = RegisterBytes;
    type BreakpointKind = usize;
    type RegId = ();

    fn target_description_xml() -> Option<&'static str> {
        macro_rules! description {
            ($($number:literal)*) => {
                concat!(
                    r#"<target version="1.0"><architecture>aarch64</architecture><osabi>none</osabi>"#,
                    r#"<feature name="org.gnu.gdb.aarch64.core">"#,
                    $(r#"<reg name="x"#, $number, r#"" bitsize="64"/>"#,)*
                    r#"<reg name="sp" bitsize="64" type="data_ptr"/><reg name="pc" bitsize="64" type="code_ptr"/>"#,
                    r#"<reg name="cpsr" bitsize="32"/></feature></target>"#,
                )
            };
        }
        Some(
            description!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30),
        )
    }
}

impl Registers for RegisterBytes {
    type ProgramCounter = u64;

    fn pc(&self) -> u64 {
        self.0.as_chunks().0.get(32).map_or(0, |&bytes| u64::from_le_bytes(bytes))
    }

    fn gdb_serialize(&self, write: impl FnMut(Option<u8>)) {
        self.0.iter().copied().map(Some).for_each(write);
    }

    fn gdb_deserialize(&mut self, bytes: &[u8]) -> Result<(), ()> {
        self.0 = bytes.get(..REGISTER_BYTES).ok_or(())?.into();
        Ok(())
    }
}

pub struct Board<'a> {
    pub session: &'a mut Session,
    /// `None` while it runs.
    pub halt: Option<Halt>,
    wanted: Wanted,
}

impl<'a> Board<'a> {
    pub fn new(session: &'a mut Session) -> Self {
        Self { session, halt: None, wanted: Wanted::default() }
    }

    /// Stops it, unless it has stopped by itself, and tells why it is stopped.
    pub fn stop(&mut self) -> Result<SingleThreadStopReason<u64>> {
        use gdbstub::stub::BaseStopReason::{DoneStep, HwBreak, Signal as Signalled};
        let halt = self.halt.insert(self.session.probe()?.halt()?);
        Ok(match &*halt.reason {
            "breakpoint" => HwBreak(()),
            "step" => DoneStep,
            "watchpoint"
                if let Some(Watch { address, kind, .. }) = self.wanted.watch_near(halt.watched) =>
            {
                SingleThreadStopReason::Watch { tid: (), kind, addr: address }
            }
            "request" | "hang" => Signalled(Signal::SIGINT),
            "crash" => Signalled(Signal::SIGABRT),
            _ => {
                eprintln!(
                    "note: interrupts were masked there, so the kernel has stopped a little later"
                );
                Signalled(Signal::SIGTRAP)
            }
        })
    }

    /// A kernel that has crashed stays as it is.
    fn go_on(&mut self, is_a_step: bool) -> Result<()> {
        if self.halt.take_if(|halt| halt.reason != "crash").is_some() {
            self.session.probe()?.resume(&self.wanted.points().unwrap_or_default(), is_a_step)?;
        }
        Ok(())
    }

    /// Lets it run, with no breakpoints.
    pub fn let_go(&mut self) -> Result<()> {
        self.wanted = Wanted::default();
        self.stop()?;
        self.go_on(false)
    }

    fn registers(&self) -> TargetResult<u64, Self> {
        self.halt.as_ref().map(|halt| halt.registers).ok_or(TargetError::NonFatal)
    }

    /// Unless the core has too few registers for that.
    fn want(&mut self, change: impl FnOnce(&mut Wanted)) -> TargetResult<bool, Self> {
        let mut wanted = self.wanted.clone();
        change(&mut wanted);
        if wanted.points().is_none() {
            eprintln!("note: the core has 6 breakpoints, and 4 watchpoints of 8 bytes each");
            return Ok(false);
        }
        self.wanted = wanted;
        Ok(true)
    }
}

impl Target for Board<'_> {
    type Arch = Aarch64;
    type Error = Error;

    fn base_ops(&mut self) -> BaseOps<'_, Aarch64, Error> {
        BaseOps::SingleThread(self)
    }

    fn support_breakpoints(&mut self) -> Option<BreakpointsOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadBase for Board<'_> {
    fn read_registers(&mut self, registers: &mut RegisterBytes) -> TargetResult<(), Self> {
        registers.0.resize(REGISTER_BYTES, 0);
        self.read_addrs(self.registers()?, &mut registers.0).map(drop)
    }

    fn write_registers(&mut self, registers: &RegisterBytes) -> TargetResult<(), Self> {
        self.write_addrs(self.registers()?, &registers.0)
    }

    fn read_addrs(&mut self, address: u64, bytes: &mut [u8]) -> TargetResult<usize, Self> {
        let read = self.session.probe().and_then(|mut probe| probe.read(address, bytes.len()));
        let count = bytes
            .iter_mut()
            .zip(read.map_err(TargetError::Fatal)?)
            .map(|(slot, byte)| *slot = byte)
            .count();
        if count > 0 { Ok(count) } else { Err(TargetError::NonFatal) }
    }

    fn write_addrs(&mut self, address: u64, bytes: &[u8]) -> TargetResult<(), Self> {
        let is_written = self.session.probe().and_then(|mut probe| probe.poke(address, bytes));
        is_written.map_err(TargetError::Fatal)?.then_some(()).ok_or(TargetError::NonFatal)
    }

    fn support_resume(&mut self) -> Option<SingleThreadResumeOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadResume for Board<'_> {
    fn resume(&mut self, _: Option<Signal>) -> Result<()> {
        self.go_on(false)
    }

    fn support_single_step(&mut self) -> Option<SingleThreadSingleStepOps<'_, Self>> {
        Some(self)
    }
}

impl SingleThreadSingleStep for Board<'_> {
    fn step(&mut self, _: Option<Signal>) -> Result<()> {
        self.go_on(true)
    }
}

impl Breakpoints for Board<'_> {
    fn support_sw_breakpoint(&mut self) -> Option<SwBreakpointOps<'_, Self>> {
        Some(self)
    }

    fn support_hw_breakpoint(&mut self) -> Option<HwBreakpointOps<'_, Self>> {
        Some(self)
    }

    fn support_hw_watchpoint(&mut self) -> Option<HwWatchpointOps<'_, Self>> {
        Some(self)
    }
}

impl HwBreakpoint for Board<'_> {
    fn add_hw_breakpoint(&mut self, address: u64, _: usize) -> TargetResult<bool, Self> {
        self.want(|wanted| wanted.breakpoints.push(address))
    }

    fn remove_hw_breakpoint(&mut self, address: u64, _: usize) -> TargetResult<bool, Self> {
        self.want(|wanted| wanted.breakpoints.retain(|&other| other != address))
    }
}

/// The code is read-only, so these are the core's too.
impl SwBreakpoint for Board<'_> {
    fn add_sw_breakpoint(&mut self, address: u64, kind: usize) -> TargetResult<bool, Self> {
        self.add_hw_breakpoint(address, kind)
    }

    fn remove_sw_breakpoint(&mut self, address: u64, kind: usize) -> TargetResult<bool, Self> {
        self.remove_hw_breakpoint(address, kind)
    }
}

impl HwWatchpoint for Board<'_> {
    fn add_hw_watchpoint(
        &mut self,
        address: u64,
        length: u64,
        kind: WatchKind,
    ) -> TargetResult<bool, Self> {
        self.want(|wanted| wanted.watches.push(Watch { address, length, kind }))
    }

    fn remove_hw_watchpoint(
        &mut self,
        address: u64,
        length: u64,
        kind: WatchKind,
    ) -> TargetResult<bool, Self> {
        self.want(|wanted| wanted.watches.retain(|&other| other != Watch { address, length, kind }))
    }
}
