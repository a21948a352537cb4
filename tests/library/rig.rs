//! `embedded-hal` buses that lead to the mock's panel, count what passes, and can fail.

use std::{
    cell::{RefCell, RefMut},
    convert::Infallible,
    rc::Rc,
};

use embedded_graphics::{pixelcolor::BinaryColor, prelude::*};
use embedded_hal::{digital, i2c, spi};
use oledpi::{
    devices::oled::{Costs, I2cInterface, Interface, Panel, Spi3Interface, Spi4Interface, Traffic},
    display::{Display, Frame},
};
use oledpi_tool::{mock::oled::Module, picture::Picture, sim::glass};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bus {
    Spi4,
    Spi3,
    I2c,
}

pub struct State {
    pub module: Module,
    pub traffic: Traffic,
    /// The bus fails, once, after this many more bytes.
    pub fail_after: Option<usize>,
    /// When set, gets the glass after every transfer.
    pub film: Option<Vec<Picture>>,
    bus: Bus,
    dc: bool,
}

#[derive(Clone)]
pub struct Rig(Rc<RefCell<State>>);

impl Rig {
    pub fn new(panel: Panel, bus: Bus, seed: u64) -> Self {
        let module = Module::new(glass(panel).unwrap(), seed);
        let state = State {
            module,
            traffic: Traffic::default(),
            fail_after: None,
            film: None,
            bus,
            dc: false,
        };
        Self(Rc::new(RefCell::new(state)))
    }

    pub fn with_display(panel: Panel, bus: Bus, seed: u64) -> (Self, Display<AnyInterface>) {
        let rig = Self::new(panel, bus, seed);
        let interface = match bus {
            Bus::Spi4 => AnyInterface::Spi4(Spi4Interface::new(rig.clone(), rig.clone())),
            Bus::Spi3 => AnyInterface::Spi3(Box::new(Spi3Interface::new(rig.clone()))),
            Bus::I2c => AnyInterface::I2c(I2cInterface::new(rig.clone(), 0x3C)),
        };
        (rig, Display::new(interface, panel))
    }

    pub fn state(&self) -> RefMut<'_, State> {
        self.0.borrow_mut()
    }

    pub fn glass(&self) -> Picture {
        self.state().module.picture()
    }

    /// The traffic since the last call.
    pub fn take_traffic(&self) -> Traffic {
        std::mem::take(&mut self.state().traffic)
    }

    /// Delivers one transfer, or the part before the failure. Returns whether all of it arrived.
    fn deliver(&self, bytes: &[u8]) -> bool {
        let state = &mut *self.state();
        let cut = state.fail_after.take_if(|left| *left < bytes.len());
        state.fail_after = state.fail_after.map(|left| left - bytes.len());
        let arrived = &bytes[..cut.unwrap_or(bytes.len())];
        if cut.is_some() {
            state.module.excuse();
        }
        match state.bus {
            Bus::Spi4 => arrived.iter().for_each(|&byte| state.module.spi4(state.dc, byte)),
            Bus::Spi3 => arrived.iter().for_each(|&byte| _ = state.module.spi3(byte)),
            Bus::I2c => state.module.i2c(arrived),
        }
        if cut.is_some() {
            state.module.excuse();
        }
        state.module.deselect();
        state.traffic += Traffic {
            bytes: (arrived.len() + usize::from(state.bus == Bus::I2c)) as u64,
            transfers: 1,
        };
        if let Some(film) = &mut state.film {
            film.push(state.module.picture());
        }
        cut.is_none()
    }
}

impl spi::ErrorType for Rig {
    type Error = spi::ErrorKind;
}

impl spi::SpiDevice for Rig {
    fn transaction(
        &mut self,
        operations: &mut [spi::Operation<'_, u8>],
    ) -> Result<(), spi::ErrorKind> {
        let [spi::Operation::Write(bytes)] = operations else {
            panic!("a panel only takes writes")
        };
        self.deliver(bytes).then_some(()).ok_or(spi::ErrorKind::Other)
    }
}

impl i2c::ErrorType for Rig {
    type Error = i2c::ErrorKind;
}

impl i2c::I2c for Rig {
    fn transaction(
        &mut self,
        address: u8,
        operations: &mut [i2c::Operation<'_>],
    ) -> Result<(), i2c::ErrorKind> {
        assert_eq!(address, 0x3C);
        let writes = operations.iter().map(|operation| match operation {
            i2c::Operation::Write(bytes) => *bytes,
            i2c::Operation::Read(_) => panic!("a panel only takes writes"),
        });
        self.deliver(&writes.collect::<Vec<_>>().concat())
            .then_some(())
            .ok_or(i2c::ErrorKind::Other)
    }
}

impl digital::ErrorType for Rig {
    type Error = Infallible;
}

impl digital::OutputPin for Rig {
    fn set_low(&mut self) -> Result<(), Infallible> {
        self.state().dc = false;
        Ok(())
    }

    fn set_high(&mut self) -> Result<(), Infallible> {
        self.state().dc = true;
        Ok(())
    }
}

pub enum AnyInterface {
    Spi4(Spi4Interface<Rig, Rig>),
    Spi3(Box<Spi3Interface<Rig>>),
    I2c(I2cInterface<Rig>),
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
