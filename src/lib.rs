//! x
#![no_std]
pub mod devices;
pub mod display;
