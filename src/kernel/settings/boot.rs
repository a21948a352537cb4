//! The settings that a kernel boots with.

use core::fmt;

use super::{Problem, Requested, Settings};
use crate::kernel::text::{Print, Text};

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

pub struct BootSettings {
    pub requested: Requested,
    pub settings: Settings,
    pub warnings: Warnings,
}

impl BootSettings {
    /// `warnings` are those about getting the command line.
    pub fn parse(command_line: &[u8], mut warnings: Warnings) -> Self {
        let report = &mut |problem: Problem<'_>| warnings.add(problem);
        let requested = Requested::read(command_line, report);
        Self { settings: requested.resolve(report), requested, warnings }
    }
}
