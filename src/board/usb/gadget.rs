//! The whole device. Each id always has the same interfaces, since Windows remembers them by it.

use usb_device::{
    bus::UsbBusAllocator,
    class::UsbClass,
    device::{StringDescriptors, UsbDevice, UsbDeviceBuilder, UsbRev, UsbVidPid},
};

use super::{
    bus::Bus,
    fifo::PACKET_BYTES,
    hid::{self, Hid, KEYBOARD, MEDIA_KEYS},
    keyboard::Keyboard,
    serial::SerialPort,
    status::UsbLayout,
};
use crate::board::line::BreakIn;

/// Its first interface, behind the console's two and the keyboard's two.
const SECOND_PORT: u8 = 4;
/// The most that a USB 2 port promises.
const MILLIAMPERES: usize = 500;
/// No PC keeps the controller busy for so many looks in a row, or makes it interrupt for nothing so often.
const STUCK: u32 = 1000;

pub struct Gadget<'a> {
    device: UsbDevice<'a, Bus>,
    /// The console's, and perhaps a second.
    ports: heapless::Vec<SerialPort<'a>, 2>,
    pub keyboard: Keyboard<'a>,
    keyboard_is_first: bool,
    fresh_starts: u32,
    idle_interrupts: u32,
}

impl<'a> Gadget<'a> {
    /// Connects to the PC.
    pub fn new(
        allocator: &'a UsbBusAllocator<Bus>,
        UsbLayout { id, keyboard_is_first, has_second_port }: UsbLayout,
        serial_number: &'a str,
    ) -> Option<Self> {
        // Numbers are given out in this order, and some BIOSes need the keyboard on endpoint 1.
        let endpoint = hid::endpoint(allocator);
        let first = keyboard_is_first.then(|| allocator.interface());
        let mut ports = heapless::Vec::new();
        ports.extend([SerialPort::new(allocator, keyboard_is_first.into(), Some(BreakIn::new()))]);
        let keyboard = Keyboard::new(
            Hid::new(&KEYBOARD, first.unwrap_or_else(|| allocator.interface()), endpoint),
            Hid::new(&MEDIA_KEYS, allocator.interface(), hid::endpoint(allocator)),
        );
        // It comes last, so that the console's port keeps its name on the PC.
        ports.extend(has_second_port.then(|| SerialPort::new(allocator, SECOND_PORT, None)));
        let strings = StringDescriptors::default().manufacturer("oledpi").product("oledpi");
        let device = UsbDeviceBuilder::new(allocator, UsbVidPid(id.vendor, id.product))
            .composite_with_iads()
            // A later version would oblige us to have a BOS descriptor.
            .usb_rev(UsbRev::Usb200)
            .supports_remote_wakeup(true)
            .strings(&[strings.serial_number(serial_number)])
            .and_then(|device| {
                device.max_packet_size_0(PACKET_BYTES as u8)?.max_power(MILLIAMPERES)
            })
            .ok()?
            .build();
        Some(Self {
            device,
            ports,
            keyboard,
            keyboard_is_first,
            fresh_starts: 0,
            idle_interrupts: 0,
        })
    }

    pub fn bus(&self) -> &Bus {
        self.device.bus()
    }

    /// Deals with all that the controller has to tell. Returns false if the controller is stuck.
    pub fn serve(&mut self) -> bool {
        for look in 0..STUCK {
            // The descriptor lists the interfaces in this order.
            let mut ports = self.ports.iter_mut().map(|port| port as &mut dyn UsbClass<Bus>);
            let Keyboard { keys, media, .. } = &mut self.keyboard;
            let mut classes: heapless::Vec<_, 4> =
                ports.next().into_iter().chain([keys as _, media as _]).chain(ports).collect();
            classes.swap(0, self.keyboard_is_first.into());
            self.device.poll(&mut classes);
            drop(classes);
            let bus = self.device.bus();
            let fresh_starts = bus.controller().fresh_starts;
            let is_afresh =
                core::mem::replace(&mut self.fresh_starts, fresh_starts) != fresh_starts;
            for port in &mut self.ports {
                port.keep_up(bus);
                if is_afresh {
                    port.hang_up(bus);
                }
            }
            if bus.controller().is_idle {
                self.idle_interrupts = if look == 0 { self.idle_interrupts + 1 } else { 0 };
                return self.idle_interrupts < STUCK;
            }
        }
        false
    }

    pub fn with_port<R>(
        &mut self,
        number: usize,
        action: impl FnOnce(&mut SerialPort<'a>) -> R,
    ) -> Option<R> {
        let port = self.ports.get_mut(number)?;
        let result = action(port);
        port.keep_up(self.device.bus());
        Some(result)
    }

    pub fn keyboard_and_bus(&mut self) -> (&mut Keyboard<'a>, &Bus) {
        (&mut self.keyboard, self.device.bus())
    }

    pub fn may_wake_the_pc(&self) -> bool {
        self.device.remote_wakeup_enabled() && self.bus().controller().status.is_suspended
    }

    /// The console's packets that the PC has yet to take.
    pub fn packets_left(&self) -> usize {
        self.ports[0].packets_left(self.bus())
    }
}
