//! The controller, as `usb-device` wants it.

use spin::mutex::{SpinMutex, SpinMutexGuard};
use usb_device::{
    Result, UsbDirection, UsbError,
    bus::{PollResult, UsbBus},
    endpoint::{EndpointAddress, EndpointType},
};

use super::{
    controller::Controller,
    endpoints::{InEndpoint, OutEndpoint},
    fifo::Packet,
    registers::{depctl, registers},
    start,
    status::UsbStage,
};

pub struct Bus {
    /// Only the gadget's owner gets here, so this lock is always free.
    controller: SpinMutex<Controller>,
}

/// Endpoint 0 is always there, and its zeros stand for packets of 64 bytes.
impl Default for Bus {
    fn default() -> Self {
        let mut controller = Controller::default();
        controller.ins.extend([InEndpoint::default()]);
        controller.outs.extend([OutEndpoint::default()]);
        Self { controller: SpinMutex::new(controller) }
    }
}

impl Bus {
    pub fn controller(&self) -> SpinMutexGuard<'_, Controller> {
        self.controller.lock()
    }

    /// Lets the PC send more packets to a serial port, which then must take them all.
    pub fn allow_packets(&self, address: EndpointAddress) {
        let controller = &mut *self.controller();
        let endpoint = &mut controller.outs[address.index()];
        if controller.status.stage == UsbStage::Configured
            && !endpoint.is_armed
            && !endpoint.is_stalled()
        {
            endpoint.arm(&registers());
        }
    }

    /// Whether the PC has yet to take what was last written to an IN endpoint.
    pub fn is_busy(&self, address: EndpointAddress) -> bool {
        self.controller().ins[address.index()].is_busy()
    }

    /// Takes that back.
    pub fn cancel(&self, address: EndpointAddress) {
        self.controller().ins[address.index()].cancel(&registers());
    }
}

impl UsbBus for Bus {
    const QUIRK_SET_ADDRESS_BEFORE_STATUS: bool = true;

    fn alloc_ep(
        &mut self,
        direction: UsbDirection,
        _: Option<EndpointAddress>,
        kind: EndpointType,
        packet_bytes: u16,
        _: u8,
    ) -> Result<EndpointAddress> {
        if kind == EndpointType::Control {
            return Ok(EndpointAddress::from_parts(0, direction));
        }
        let control =
            u32::from(kind.to_bm_attributes()) << depctl::EPTYPE_SHIFT | u32::from(packet_bytes);
        let Controller { ins, outs, .. } = self.controller.get_mut();
        let (number, has_room) = match direction {
            UsbDirection::In => (ins.len(), ins.push(InEndpoint::new(ins.len(), control)).is_ok()),
            UsbDirection::Out => {
                (outs.len(), outs.push(OutEndpoint::new(outs.len(), control)).is_ok())
            }
        };
        has_room
            .then(|| EndpointAddress::from_parts(number, direction))
            .ok_or(UsbError::EndpointOverflow)
    }

    fn enable(&mut self) {
        self.controller.get_mut().status.stage = UsbStage::Powered;
        start::connect();
    }

    fn poll(&self) -> PollResult {
        self.controller().poll()
    }

    fn reset(&self) {
        self.controller().reset();
    }

    fn set_device_address(&self, address: u8) {
        self.controller().set_address(address);
    }

    fn write(&self, address: EndpointAddress, bytes: &[u8]) -> Result<usize> {
        let packet = Packet::from_slice(bytes).map_err(|_| UsbError::BufferOverflow)?;
        let controller = &mut *self.controller();
        let number = address.index();
        if number == 0 {
            controller.write_control(packet);
        } else if controller.status.stage == UsbStage::Configured
            && !controller.ins[number].is_busy()
        {
            controller.ins[number].send(&registers(), packet);
        } else {
            return Err(UsbError::WouldBlock);
        }
        Ok(bytes.len())
    }

    fn read(&self, address: EndpointAddress, buffer: &mut [u8]) -> Result<usize> {
        let packet = match address.index() {
            0 => self.controller().read_control(),
            number => self.controller().outs[number].received.pop_front(),
        };
        let packet = packet.ok_or(UsbError::WouldBlock)?;
        buffer.get_mut(..packet.len()).ok_or(UsbError::BufferOverflow)?.copy_from_slice(&packet);
        Ok(packet.len())
    }

    /// The address may come straight from the PC, and be of no endpoint at all.
    fn set_stalled(&self, address: EndpointAddress, is_stalled: bool) {
        let controller = &mut *self.controller();
        match (address.index(), address.direction()) {
            (0, _) if is_stalled => controller.refuse_the_request(&registers()),
            (0, _) => {}
            _ if controller.status.stage != UsbStage::Configured => {}
            (number, UsbDirection::In) if number < controller.ins.len() => {
                controller.ins[number].set_stalled(&registers(), is_stalled)
            }
            (number, UsbDirection::Out) if number < controller.outs.len() => {
                controller.set_bulk_out_stalled(number, is_stalled)
            }
            _ => {}
        }
    }

    fn is_stalled(&self, address: EndpointAddress) -> bool {
        let controller = self.controller();
        let number = address.index();
        match address.direction() {
            UsbDirection::In => controller.ins.get(number).is_some_and(InEndpoint::is_stalled),
            UsbDirection::Out => controller.outs.get(number).is_some_and(OutEndpoint::is_stalled),
        }
    }

    // No Pi can get down to the current that a suspended device may draw, so nothing is turned off.
    fn suspend(&self) {}

    fn resume(&self) {}
}
