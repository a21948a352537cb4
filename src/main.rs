//! The standard kernel: `kernel8.img`.

#![no_std]
#![no_main]

oledpi::entry!(oledpi::kernel::run);
