//! What stands in for `debug.rs` on a PC, where the kernel is never stopped.

use super::trap::Registers;

pub fn arm(_: Registers, _: &[[u32; 2]; 10], _: bool) {}

pub fn disarm() {}

pub fn read(_: usize) -> impl Iterator<Item = u8> {
    core::iter::empty()
}

pub fn write(_: usize, _: &[u8]) -> bool {
    false
}
