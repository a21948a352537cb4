//! The card's image in QEMU, and the `oledpi` command as a user runs it.

mod any_qemu;
mod apps;
mod boot;
mod browser;
mod card;
mod console;
mod debugging;
mod editor;
mod faults;
mod files;
mod fonts;
mod hats;
mod loader;
mod orbital;
mod pad;
mod page;
mod programs;
mod replay;
mod run;
mod serial;
mod serve;
mod sharing;
mod show;
mod support;
mod terminal;
mod usb;
