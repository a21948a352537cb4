//! A Raspberry Pi's header with chips wired to it, driven by the register accesses of a kernel that
//! runs in an emulator. This is what `oledpi run` uses.

mod bench;
mod bsc;
mod device;
mod pins;
mod recorder;
pub mod registers;
mod second_panel;
mod spi0;
mod trace;
mod waveform;
mod wiring;

pub use bench::Bench;
pub use device::{AtAddress, Device};
pub use recorder::Recorder;
pub use second_panel::{SecondBus, SecondPanel};
pub use trace::Access;
pub use wiring::{Model, PanelBus, Switch, Wiring};
