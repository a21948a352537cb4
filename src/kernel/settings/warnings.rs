//! What the boot could not follow.

use core::fmt;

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
