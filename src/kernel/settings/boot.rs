//! The settings that a kernel boots with.

use core::fmt;

use super::{Problem, Requested, Settings};
use crate::{
    board::firmware::COMMAND_LINE_BYTES,
    kernel::text::{Print, Text},
};

/// A line for each thing that could not be followed. Of too many it keeps the first.
#[derive(Clone, Default)]
pub struct Warnings(Text<3072>);

impl Warnings {
    pub fn add(&mut self, warning: impl fmt::Display) {
        writeln!(self.0, "{warning}");
    }

    pub fn lines(&self) -> impl Iterator<Item = &str> {
        let whole = self.0.split_inclusive('\n').filter_map(|line| line.strip_suffix('\n'));
        whole.chain(self.0.is_cut().then_some("and more"))
    }
}

impl fmt::Display for Warnings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.lines().try_for_each(|line| writeln!(f, "{line}"))
    }
}

#[derive(Clone)]
pub struct BootSettings {
    pub command_line: heapless::Vec<u8, COMMAND_LINE_BYTES>,
    pub requested: Requested,
    pub settings: Settings,
    pub warnings: Warnings,
}

impl BootSettings {
    /// `warnings` are those about getting the command line.
    pub fn parse(command_line: &[u8], mut warnings: Warnings) -> Self {
        let report = &mut |problem: Problem<'_>| warnings.add(problem);
        let requested = Requested::read(command_line, report);
        let command_line = command_line.iter().copied().take(COMMAND_LINE_BYTES).collect();
        Self { settings: requested.resolve(report), requested, warnings, command_line }
    }
}
