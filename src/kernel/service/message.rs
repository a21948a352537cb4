//! What one part of the kernel tells all the others.

use core::time::Duration;

use super::{Caller, Characters, DrawCharacters, hardware::Exit};
use crate::{
    display::{Font, Rotation},
    kernel::{Failure, Key},
};

#[derive(Clone)]
pub enum Message {
    /// With the time at which its switch was read.
    Key(Key, KeyChange, Duration),
    /// A key that nobody has bound asks for this.
    Navigate(Navigation),
    /// Slower things may begin.
    FirstPictureShown,
    /// A command has put its own picture on the panel, so the program stops.
    PanelTakenOver,
    /// Every display is to show these.
    Show(Characters, DrawCharacters),
    /// A PC has sent something to show, even if that shows already.
    FedByThePc,
    /// That was too long ago, so it is to go.
    Stale,
    /// Whether all is to be dark for a PC that sleeps has changed.
    PcSleeps(bool),
    /// The picture's size is another.
    RedrawNeeded,
    FontChanged(Font),
    /// Whether the panel answers has changed.
    PanelAnswers(bool),
    /// These two change a setting, as `set` would.
    SetContrast(u8),
    SetRotation(Rotation),
    /// The [sources](super::Sources) have a new file.
    NewSettings,
    /// The layer in force is another, or its labels, its toggles or its keys are.
    LayerChanged,
    /// A file has been replaced, so other clusters are free now.
    CardChanged,
    /// All that was pressed before this switch was let go has been done.
    ReleaseHasItsTurn(Key),
    /// Whatever is being typed, played or waited for is to end.
    Stop,
    /// A command of the keys' or of the program's has failed.
    Failed(Caller, Failure),
    /// What `info` and `check` would print is to go into the shared description.
    DescribeTheBoard,
    /// The kernel is to end, once its replies are out.
    Exit(Exit),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyChange {
    Down,
    Repeat,
    Up,
}

#[derive(Clone, Copy)]
pub enum Navigation {
    Brighter,
    Darker,
    NextApp,
    PreviousApp,
}
