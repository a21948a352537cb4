//! Parts that are plugged in.

use std::any::Any;

use super::Bench;
use crate::pi::Device;

impl Bench {
    /// Adds a part.
    ///
    /// ```
    /// # use oledpi_mock::{Pcf8574, pi::{AtAddress, Bench}};
    /// fn add_a_relay_board(bench: &mut Bench) {
    ///     bench.plug(AtAddress(0x27, Pcf8574::default()));
    ///     assert!(bench.device::<AtAddress<Pcf8574>>().is_some());
    /// }
    /// ```
    pub fn plug(&mut self, device: impl Device) {
        self.devices.push(Box::new(device));
    }

    /// The first part of this type.
    pub fn device<D: Device>(&self) -> Option<&D> {
        self.devices().find_map(|device| (device as &dyn Any).downcast_ref())
    }

    /// The same, to change it.
    pub fn device_mut<D: Device>(&mut self) -> Option<&mut D> {
        self.devices_mut().next()
    }

    /// Every part of this type, to change it.
    pub fn devices_mut<D: Device>(&mut self) -> impl Iterator<Item = &mut D> {
        self.devices.iter_mut().filter_map(|device| (&mut **device as &mut dyn Any).downcast_mut())
    }

    /// Every part.
    pub fn devices(&self) -> impl Iterator<Item = &dyn Device> {
        self.devices.iter().map(|device| &**device)
    }
}
