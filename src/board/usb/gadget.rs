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

/// The most that a USB 2 port promises.
const MILLIAMPERES: usize = 500;
/// No PC keeps the controller busy for so many looks in a row, or makes it interrupt for nothing so often.
const STUCK: u32 = 1000;

pub struct Gadget<'a> {
    device: UsbDevice<'a, Bus>,
    serial: SerialPort<'a>,
    pub keyboard: Keyboard<'a>,
    keyboard_is_first: bool,
    fresh_starts: u32,
    idle_interrupts: u32,
}

impl<'a> Gadget<'a> {
    /// Connects to the PC.
    pub fn new(
        allocator: &'a UsbBusAllocator<Bus>,
        UsbLayout { id, keyboard_is_first }: UsbLayout,
        serial_number: &'a str,
    ) -> Option<Self> {
        // Numbers are given out in this order, and some BIOSes need the keyboard on endpoint 1.
        let endpoint = hid::endpoint(allocator);
        let first = keyboard_is_first.then(|| allocator.interface());
        let serial = SerialPort::new(allocator, u8::from(keyboard_is_first));
        let keyboard = Keyboard::new(
            Hid::new(&KEYBOARD, first.unwrap_or_else(|| allocator.interface()), endpoint),
            Hid::new(&MEDIA_KEYS, allocator.interface(), hid::endpoint(allocator)),
        );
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
            serial,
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
            let classes: &mut [&mut dyn UsbClass<Bus>] =
                &mut [&mut self.serial, &mut self.keyboard.keys, &mut self.keyboard.media];
            classes.swap(0, self.keyboard_is_first.into());
            self.device.poll(classes);
            let bus = self.device.bus();
            self.serial.keep_up(bus);
            let fresh_starts = bus.controller().fresh_starts;
            if core::mem::replace(&mut self.fresh_starts, fresh_starts) != fresh_starts {
                self.serial.hang_up(bus);
            }
            if bus.controller().is_idle {
                self.idle_interrupts = if look == 0 { self.idle_interrupts + 1 } else { 0 };
                return self.idle_interrupts < STUCK;
            }
        }
        false
    }

    pub fn with_serial_port<R>(&mut self, action: impl FnOnce(&mut SerialPort<'a>) -> R) -> R {
        let result = action(&mut self.serial);
        self.serial.keep_up(self.device.bus());
        result
    }

    pub fn keyboard_and_bus(&mut self) -> (&mut Keyboard<'a>, &Bus) {
        (&mut self.keyboard, self.device.bus())
    }

    pub fn may_wake_the_pc(&self) -> bool {
        self.device.remote_wakeup_enabled() && self.bus().controller().status.is_suspended
    }

    /// The packets that the PC has yet to take.
    pub fn packets_left(&self) -> usize {
        self.serial.packets_left(self.bus())
    }
}
