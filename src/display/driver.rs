//! A frame joined to a panel.

use core::fmt;

use super::{
    Direction, Frame, Rotation,
    controller::{Buffer, Controller, Request, Update},
};
use crate::devices::oled::{Chip, Interface, Panel, Traffic};

/// Why hardware scrolling did not start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ScrollError<E> {
    /// The chip has no scroll commands.
    Unsupported(Chip),
    /// The picture is turned by 90 or 270 degrees, and the chip only moves it along the glass.
    Sideways,
    /// The bus failed.
    Bus(E),
}

/// An OLED panel, and an `embedded-graphics` `DrawTarget`.
///
/// Drawing changes only the [`Frame`] in memory and cannot fail. [`flush`](Self::flush) shows it.
/// After any bus error, the next call that reaches the panel repairs it.
pub struct Display<I> {
    pub(super) interface: I,
    pub(super) controller: Controller,
}

impl<I> Display<I> {
    /// A dark display. Nothing is sent: the first flush sets the panel up, from any state.
    pub fn new(interface: I, panel: Panel) -> Self {
        Self { interface, controller: Controller::new(panel) }
    }

    /// Has the first flush set this brightness instead of the panel's usual one.
    pub fn with_contrast(mut self, contrast: u8) -> Self {
        self.controller.start_with_contrast(contrast);
        self
    }

    /// The panel that the display was made for.
    pub fn panel(&self) -> Panel {
        self.controller.panel
    }

    /// The picture that the next flush will show.
    pub fn frame(&self) -> &Frame {
        &self.controller.frame
    }

    /// The picture, to change it.
    pub fn frame_mut(&mut self) -> &mut Frame {
        &mut self.controller.frame
    }

    /// Turns the picture from the next flush on; see [`Frame::set_rotation`].
    pub fn set_rotation(&mut self, rotation: Rotation) {
        self.controller.frame.set_rotation(rotation);
    }

    /// Whether the panel is meant to be awake.
    pub fn is_powered(&self) -> bool {
        self.controller.powered
    }

    /// Whether lit and dark are swapped on the glass.
    pub fn is_inverted(&self) -> bool {
        self.controller.inverted
    }

    /// The way that the chip is moving the picture, if it is.
    pub fn scrolling(&self) -> Option<Direction> {
        self.controller.scrolling
    }

    /// All that the display has put on the bus. A write that failed is not counted, since the bus
    /// does not say how much of it went out.
    pub fn traffic(&self) -> Traffic {
        self.controller.traffic
    }

    /// Gives the interface back.
    pub fn release(self) -> I {
        self.interface
    }

    pub(crate) fn scroll_request<E>(
        &self,
        direction: Direction,
    ) -> Result<Request, ScrollError<E>> {
        match self.panel().chip() {
            chip if !chip.can_scroll() => Err(ScrollError::Unsupported(chip)),
            _ if self.frame().rotation().is_sideways() => Err(ScrollError::Sideways),
            _ => Ok(Request::Scroll(Some(direction))),
        }
    }
}

impl<I: Interface> Display<I> {
    /// Makes the glass show the frame, with as few bytes as the planner can find. If the frame
    /// has changed, this ends hardware scrolling.
    pub fn flush(&mut self) -> Result<(), I::Error> {
        self.run(Request::Flush)
    }

    /// Sends every setting and every visible byte again, and so shows the frame like a flush.
    ///
    /// The controller cannot be read, so nothing reveals a brown-out, a replugged cable or a
    /// corrupted byte: call this every few seconds. A healthy panel does not flicker, but
    /// hardware scrolling starts again from the picture's own position.
    pub fn repair(&mut self) -> Result<(), I::Error> {
        self.run(Request::Repair)
    }

    /// Sets the brightness, 0 to 255.
    pub fn set_contrast(&mut self, contrast: u8) -> Result<(), I::Error> {
        self.run(Request::Contrast(contrast))
    }

    /// Swaps lit and dark on the glass. The frame does not change.
    pub fn set_inverted(&mut self, inverted: bool) -> Result<(), I::Error> {
        self.run(Request::Inverted(inverted))
    }

    /// Wakes the panel or puts it to sleep. It keeps its picture, and takes new ones, asleep.
    pub fn set_power(&mut self, on: bool) -> Result<(), I::Error> {
        self.run(Request::Power(on))
    }

    /// Shows the frame and has the chip move it round and round, with no further traffic.
    pub fn start_scrolling(&mut self, direction: Direction) -> Result<(), ScrollError<I::Error>> {
        self.run(self.scroll_request(direction)?).map_err(ScrollError::Bus)
    }

    /// Ends hardware scrolling and puts the frame back in its place.
    pub fn stop_scrolling(&mut self) -> Result<(), I::Error> {
        self.run(Request::Scroll(None))
    }

    fn run(&mut self, request: Request) -> Result<(), I::Error> {
        let mut update = Update::default();
        self.controller.begin(request, self.interface.costs(), &mut update);
        send(&mut self.controller, &mut update, &mut self.interface)
    }
}

/// Out of line, so that its kilobyte of buffer is not on the stack during planning.
#[inline(never)]
pub(super) fn send<I: Interface + ?Sized>(
    controller: &mut Controller,
    update: &mut Update,
    interface: &mut I,
) -> Result<(), I::Error> {
    let mut buffer = Buffer::new();
    while let Some((commands, data)) = controller.next_write(update, &mut buffer) {
        controller.traffic += interface.write(commands, data)?;
    }
    controller.traffic += interface.finish()?;
    controller.arrived();
    Ok(())
}

impl<I> AsMut<Frame> for Display<I> {
    fn as_mut(&mut self) -> &mut Frame {
        &mut self.controller.frame
    }
}

impl<E: fmt::Display> fmt::Display for ScrollError<E> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unsupported(chip) => write!(f, "the {chip} has no hardware scrolling"),
            Self::Sideways => f.write_str("the chip cannot scroll a picture rotated by 90 or 270"),
            Self::Bus(error) => error.fmt(f),
        }
    }
}

impl<E: core::error::Error> core::error::Error for ScrollError<E> {}
