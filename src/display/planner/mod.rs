//! The update planner: the one path by which pixels reach the panel. docs/inside/planner.md walks through
//! a frame.
//!
//! | Module | Answers |
//! |---|---|
//! | [`ram`] | what does the controller hold, and which bytes are stale? |
//! | [`motion`] | would another start line leave fewer of them? |
//! | [`paged`], [`windowed`] | what is the cheapest route through them, in each addressing mode? |
//! | [`pointer`] | which commands move the address pointer, and where does data leave it? |
//! | [`choice`] | which of the two routes is taken? |

mod cells;
mod choice;
mod motion;
mod paged;
mod pointer;
mod ram;
mod windowed;

pub use choice::{Plan, Planner};
pub use ram::Data;
