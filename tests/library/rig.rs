//! A display on the mock's panel, over any of the three buses.

use std::sync::{Arc, Mutex};

use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};
use oledpi::{
    devices::oled::{Costs, I2cInterface, Interface, Panel, Spi3Interface, Spi4Interface, Traffic},
    display::{Display, Frame},
};
use oledpi_host::sim::glass;
use oledpi_mock::{I2cBus, Mock, Picture, Pin, Spi, oled::Module};

pub type Rig = Mock<Module>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bus {
    Spi4,
    Spi3,
    I2c,
}

/// A rule that is broken on it fails the test.
pub fn rig(panel: Panel, seed: u64) -> Rig {
    Mock::new(Module::new(glass(panel).unwrap(), seed))
}

/// A chip that lacks 3-wire SPI gets four wires.
pub fn connect(panel: Panel, bus: Bus, seed: u64) -> (Rig, Display<AnyInterface>) {
    let rig = rig(panel, seed);
    let interface = match bus {
        Bus::Spi3 if panel.chip().has_3_wire_spi() => {
            AnyInterface::Spi3(Box::new(Spi3Interface::new(rig.spi())))
        }
        Bus::Spi4 | Bus::Spi3 => AnyInterface::Spi4(Spi4Interface::new(rig.spi(), rig.dc())),
        Bus::I2c => AnyInterface::I2c(I2cInterface::new(rig.i2c(0x3C), 0x3C)),
    };
    (rig, Display::new(interface, panel))
}

/// The glass after each transfer that `action` makes.
pub fn film(rig: &Rig, action: impl FnOnce()) -> Vec<Picture> {
    let pictures = Arc::new(Mutex::new(Vec::new()));
    let camera = pictures.clone();
    rig.observe(move |module| camera.lock().unwrap().push(module.picture()));
    action();
    std::mem::take(&mut pictures.lock().unwrap())
}

pub enum AnyInterface {
    Spi4(Spi4Interface<Spi<Module>, Pin>),
    Spi3(Box<Spi3Interface<Spi<Module>>>),
    I2c(I2cInterface<I2cBus>),
}

macro_rules! on_any {
    ($any:expr, $interface:ident => $action:expr) => {
        match $any {
            AnyInterface::Spi4($interface) => $action,
            AnyInterface::Spi3($interface) => $action,
            AnyInterface::I2c($interface) => $action,
        }
    };
}

impl Interface for AnyInterface {
    type Error = ();

    fn costs(&self) -> Costs {
        on_any!(self, interface => interface.costs())
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, ()> {
        on_any!(self, interface => interface.write(commands, data).map_err(drop))
    }

    fn finish(&mut self) -> Result<Traffic, ()> {
        on_any!(self, interface => interface.finish().map_err(drop))
    }
}

/// Draws every pixel of `picture`, with no hint of what changed.
pub fn draw_whole(target: &mut impl DrawTarget<Color = BinaryColor>, picture: &Picture) {
    let colors = picture.pixels().iter().map(|&lit| lit.into());
    assert!(target.fill_contiguous(&target.bounding_box(), colors).is_ok());
}

pub const BUSES: [Bus; 3] = [Bus::Spi4, Bus::Spi3, Bus::I2c];

/// The frame as the viewer sees it.
pub fn picture_of(frame: &Frame) -> Picture {
    let Size { width, height } = frame.size();
    Picture::from_fn(width as usize, height as usize, |x, y| {
        frame.is_lit(Point::new(x as i32, y as i32))
    })
}

/// What the glass should show for `frame`: its picture, turned clockwise.
pub fn on_glass(frame: &Frame) -> Picture {
    (0..frame.rotation().degrees() / 90).fold(picture_of(frame), |picture, _| picture.turned())
}

pub fn noise(size: Size, random: &mut fastrand::Rng) -> Picture {
    Picture::from_fn(size.width as usize, size.height as usize, |_, _| random.bool())
}
