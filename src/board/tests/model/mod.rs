//! A Pi's peripherals, from the manuals. Each panics at what would harm the real one.
//! Time is in nanoseconds, and passes with each register access.

pub mod bsc;
mod firmware;
mod gpio;
mod spi0;
mod uart;

use core::cell::RefCell;
use std::rc::Rc;

use oledpi_mock::{
    Chip as _,
    pi::{Device, Model},
    sd::Sd,
    usb::Usb,
};

use crate::arch::{cpu::Hardware, trap};

const USB_IRQ: u32 = 9;
const AUX_IRQ: u32 = 29;
const I2C_IRQ: u32 = 53;

#[derive(Default)]
pub struct Chip {
    is_pi4: bool,
    pub now: u64,
    /// How long the core takes over an access.
    pub access_ns: u64,
    pub asleep_ns: u64,
    pub loses_i2c_interrupt: bool,
    pub i2c_bytes_in_handler: usize,
    pub firmware: firmware::Firmware,
    pub gpio: gpio::Gpio,
    pub spi: spi0::Spi0,
    pub bsc: bsc::Bsc,
    pub uart: uart::MiniUart,
    pub usb: Usb,
    pub sd: Sd,
    /// When each word went into the keyboard's FIFO.
    pub keyboard_fifo_writes: std::vec::Vec<u64>,
    /// When the watchdog was fed.
    pub feeds: std::vec::Vec<u64>,
    enabled_irqs: u64,
    alarm: Option<u64>,
    in_handler: bool,
}

impl Chip {
    pub fn new(is_pi4: bool) -> Self {
        let mut chip = Self { is_pi4, access_ns: 100, ..Self::default() };
        chip.firmware.core_hz = if is_pi4 { 500_000_000 } else { 250_000_000 };
        chip.sd = Sd::new(if is_pi4 { Model::Pi4 } else { Model::Pi3 });
        chip
    }

    pub fn pass(&mut self, ns: u64) {
        self.now += ns;
        let core_hz = self.firmware.core_hz.into();
        self.gpio.now = self.now;
        self.spi.run(self.now, core_hz);
        self.bsc.run(self.now, core_hz);
        self.uart.run(self.now, core_hz);
        self.usb.controller.is_powered =
            self.firmware.powers_usb && self.now >= self.firmware.powered_at;
        if self.usb.controller.is_powered {
            self.usb.controller.now = Some(core::time::Duration::from_nanos(self.now));
            self.usb.run();
        }
        assert_eq!(self.usb.take_violations(), []);
    }

    fn alarm_is_due(&self) -> bool {
        self.alarm.is_some_and(|at| self.now >= at)
    }

    fn pending(&self) -> u64 {
        let i2c = self.bsc.interrupt() && !self.loses_i2c_interrupt;
        (u64::from(self.usb.controller.interrupt()) << USB_IRQ
            | u64::from(self.uart.interrupt()) << AUX_IRQ
            | u64::from(i2c) << I2C_IRQ)
            & self.enabled_irqs
    }

    /// A write if there is a `value`, else a read.
    fn access(&mut self, address: usize, value: Option<u32>) -> u32 {
        self.pass(self.access_ns);
        let base = if self.is_pi4 { 0xFE00_0000 } else { 0x3F00_0000 };
        let offset = address & 0xFF;
        match (address.wrapping_sub(base) & !0xFF, self.is_pi4) {
            (0xB800, _) => self.firmware.access(offset, value, self.now),
            (0x10_0000, _) => {
                self.feeds.extend(value.filter(|_| offset == 0x24).map(|_| self.now));
                0
            }
            (0x20_0000, _) => {
                self.access_the_slot(address - base, value);
                self.gpio.access(offset, value, self.is_pi4, self.now)
            }
            (0x20_2000, false) | (0x34_0000, true) => self.access_the_slot(address - base, value),
            (0x20_4000, _) => self.spi.access(offset, value, self.now),
            (0x21_5000, _) => self.uart.access(offset, value),
            (0x80_4000, _) => {
                self.i2c_bytes_in_handler += usize::from(offset == 0x10 && self.in_handler);
                self.bsc.access(offset, value)
            }
            (0x98_0000..0x99_1000, _) => {
                self.keyboard_fifo_writes
                    .extend(value.filter(|_| address - base == 0x98_2000).map(|_| self.now));
                self.usb.access((address - base) as u64, value).unwrap_or(0)
            }
            (0xB200 | 0x100_0000, false) | (0x184_1000..=0x184_2000, true) => {
                self.interrupt_controller(address, value.unwrap_or(0))
            }
            _ => panic!("nothing is at {address:#x}"),
        }
    }

    fn access_the_slot(&mut self, register: usize, value: Option<u32>) -> u32 {
        self.sd.slot.now = core::time::Duration::from_nanos(self.now);
        let read = self.sd.access(register as u64, value);
        assert_eq!(self.sd.take_violations(), []);
        read.unwrap_or(0)
    }

    fn interrupt_controller(&mut self, address: usize, value: u32) -> u32 {
        let (low, high) = (u64::from(value), u64::from(value) << 32);
        match address {
            0x3F00_B204 => return self.pending() as u32,
            0x3F00_B208 => return (self.pending() >> 32) as u32,
            0xFF84_200C if self.alarm_is_due() => return 30,
            0xFF84_200C if self.pending() == 0 => return 1023,
            0xFF84_200C => return 96 + self.pending().trailing_zeros(),
            0x3F00_B210 | 0xFF84_110C => self.enabled_irqs |= low,
            0x3F00_B214 | 0xFF84_1110 => self.enabled_irqs |= high,
            0x3F00_B21C | 0xFF84_118C => self.enabled_irqs &= !low,
            0x3F00_B220 | 0xFF84_1190 => self.enabled_irqs &= !high,
            _ => {}
        }
        0
    }
}

impl Hardware for Rc<RefCell<Chip>> {
    fn part_number(&self) -> u64 {
        if self.borrow().is_pi4 { 0xD08 } else { 0xD03 }
    }

    fn read(&mut self, address: usize) -> u32 {
        self.borrow_mut().access(address, None)
    }

    fn write(&mut self, address: usize, value: u32) {
        self.borrow_mut().access(address, Some(value));
    }

    fn now(&mut self) -> u64 {
        let chip = &mut *self.borrow_mut();
        chip.pass(chip.access_ns / 4);
        chip.now
    }

    fn interrupt_pending(&self) -> bool {
        self.borrow().pending() != 0 || self.alarm_is_due()
    }

    fn wait_for_interrupt(&mut self, until: u64) {
        let chip = &mut *self.borrow_mut();
        while chip.now < until && chip.pending() == 0 && !chip.alarm_is_due() {
            chip.pass(2000);
            chip.asleep_ns += 2000;
        }
    }

    fn set_alarm(&mut self, at: Option<u64>) {
        self.borrow_mut().alarm = at;
    }

    fn alarm_is_due(&self) -> bool {
        self.borrow().alarm_is_due()
    }

    fn set_in_handler(&mut self, in_handler: bool) {
        // On a PC nothing serves a stop, so its alarm would interrupt for ever.
        assert!(trap::wanted_stop().is_none(), "the kernel has been asked to stop");
        self.borrow_mut().in_handler = in_handler;
    }

    fn sync(&mut self, words: &mut [u32]) {
        self.borrow_mut().firmware.sync(words);
    }
}
