//! A frame joined to a panel.

use core::fmt;

use super::{
    Frame, Rotation,
    planner::{Picture, Planner},
};
use crate::devices::oled::{Chip, Interface, Panel, Traffic, command::*};

/// Which way the picture moves, as the viewer sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards the left edge.
    Left,
    /// Towards the right edge.
    Right,
}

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

/// What is known about the controller's registers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Registers {
    /// Nothing, and the glass may show anything: blank it before setting up.
    Untouched,
    /// They were set up, but a fault may have changed them.
    Doubtful,
    Trusted,
}

/// An OLED panel, and an `embedded-graphics` `DrawTarget`.
///
/// Drawing changes only the [`Frame`] in memory and cannot fail. [`flush`](Self::flush) shows it.
/// After any bus error, the next call that reaches the panel repairs it.
pub struct Display<I> {
    interface: I,
    panel: Panel,
    frame: Frame,
    planner: Planner,
    registers: Registers,
    contrast: u8,
    inverted: bool,
    powered: bool,
    scrolling: Option<Direction>,
    traffic: Traffic,
}

impl<I> Display<I> {
    /// The panel that the display was made for.
    pub fn panel(&self) -> Panel {
        self.panel
    }

    /// The picture that the next flush will show.
    pub fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The picture, to change it.
    pub fn frame_mut(&mut self) -> &mut Frame {
        &mut self.frame
    }

    /// Turns the picture from the next flush on; see [`Frame::set_rotation`].
    pub fn set_rotation(&mut self, rotation: Rotation) {
        self.frame.set_rotation(rotation);
    }

    /// Whether the panel is meant to be awake.
    pub fn is_powered(&self) -> bool {
        self.powered
    }

    /// Whether lit and dark are swapped on the glass.
    pub fn is_inverted(&self) -> bool {
        self.inverted
    }

    /// The way that the chip is moving the picture, if it is.
    pub fn scrolling(&self) -> Option<Direction> {
        self.scrolling
    }

    /// All that the display has put on the bus.
    pub fn traffic(&self) -> Traffic {
        self.traffic
    }

    /// Gives the interface back.
    pub fn release(self) -> I {
        self.interface
    }
}

impl<I: Interface> Display<I> {
    /// A dark display. Nothing is sent: the first flush sets the panel up, from any state.
    pub fn new(interface: I, panel: Panel) -> Self {
        Self {
            planner: Planner::new(&panel, interface.costs()),
            interface,
            panel,
            frame: Frame::new(panel),
            registers: Registers::Untouched,
            contrast: panel.contrast,
            inverted: false,
            powered: true,
            scrolling: None,
            traffic: Traffic::default(),
        }
    }

    /// Has the first flush set this brightness instead of the panel's usual one.
    pub fn with_contrast(self, contrast: u8) -> Self {
        Self { contrast, registers: Registers::Untouched, ..self }
    }

    /// Makes the glass show the frame, with as few bytes as the planner can find. If the frame
    /// has changed, this ends hardware scrolling.
    pub fn flush(&mut self) -> Result<(), I::Error> {
        if self.scrolling.is_some() {
            if !self.planner.shows(Picture::of(&self.frame, &self.panel)) {
                return self.stop_scrolling();
            }
            if self.registers == Registers::Trusted {
                return Ok(());
            }
        }
        self.guarded(Self::update)
    }

    /// Sends every setting and every visible byte again, and so shows the frame like a flush.
    ///
    /// The controller cannot be read, so nothing reveals a brown-out, a replugged cable or a
    /// corrupted byte: call this every few seconds. A healthy panel does not flicker, but
    /// hardware scrolling starts again from the picture's own position.
    pub fn repair(&mut self) -> Result<(), I::Error> {
        if self.registers == Registers::Trusted {
            self.registers = Registers::Doubtful;
        }
        self.flush()
    }

    /// Sets the brightness, 0 to 255.
    pub fn set_contrast(&mut self, contrast: u8) -> Result<(), I::Error> {
        self.contrast = contrast;
        self.change_setting(&[CONTRAST, contrast])
    }

    /// Swaps lit and dark on the glass. The frame does not change.
    pub fn set_inverted(&mut self, inverted: bool) -> Result<(), I::Error> {
        self.inverted = inverted;
        self.change_setting(&[self.polarity()])
    }

    /// Wakes the panel or puts it to sleep. It keeps its picture, and takes new ones, asleep.
    pub fn set_power(&mut self, on: bool) -> Result<(), I::Error> {
        self.powered = on;
        self.change_setting(&[if on { DISPLAY_ON } else { DISPLAY_OFF }])
    }

    /// Shows the frame and has the chip move it round and round, with no further traffic.
    pub fn start_scrolling(&mut self, direction: Direction) -> Result<(), ScrollError<I::Error>> {
        if self.panel.chip != Chip::Ssd1306 {
            return Err(ScrollError::Unsupported(self.panel.chip));
        }
        if self.frame.rotation().is_sideways() {
            return Err(ScrollError::Sideways);
        }
        self.change_scrolling(Some(direction)).map_err(ScrollError::Bus)
    }

    /// Ends hardware scrolling and puts the frame back in its place.
    pub fn stop_scrolling(&mut self) -> Result<(), I::Error> {
        self.change_scrolling(None)
    }

    fn change_scrolling(&mut self, scrolling: Option<Direction>) -> Result<(), I::Error> {
        // The chip scrolls by moving its RAM. Set-up stops that, and has all of it rewritten.
        if core::mem::replace(&mut self.scrolling, scrolling).is_some() {
            self.registers = Registers::Doubtful;
        }
        self.guarded(Self::update)
    }

    fn change_setting(&mut self, commands: &[u8]) -> Result<(), I::Error> {
        match self.registers {
            Registers::Trusted => self.guarded(|display| display.send(commands)),
            Registers::Untouched | Registers::Doubtful => self.flush(),
        }
    }

    /// Runs one update. Any part of a failed one may have arrived, even half a command.
    fn guarded(
        &mut self,
        update: impl FnOnce(&mut Self) -> Result<(), I::Error>,
    ) -> Result<(), I::Error> {
        let result = update(self).and_then(|()| self.interface.finish());
        match result {
            Ok(traffic) => {
                self.traffic += traffic;
                self.registers = Registers::Trusted;
                Ok(())
            }
            Err(error) => {
                if self.registers == Registers::Trusted {
                    self.registers = Registers::Doubtful;
                }
                self.planner.start_over();
                Err(error)
            }
        }
    }

    fn update(&mut self) -> Result<(), I::Error> {
        let setting_up = self.registers != Registers::Trusted;
        if setting_up {
            self.set_up()?;
        }

        let widened: [u64; 128];
        let mut picture = Picture::of(&self.frame, &self.panel);
        if self.scrolling.is_some() {
            // All 128 columns will pass across the glass, however narrow it is.
            widened = picture.widened();
            picture = Picture::whole(&widened);
        }
        let plan = self.planner.plan(picture);
        self.planner.send(&plan, picture, &mut |commands, data| {
            self.traffic += self.interface.write(commands, data)?;
            Ok(())
        })?;

        // Only now, so that RAM's power-on noise is never seen.
        if setting_up && self.powered {
            self.send(&[DISPLAY_ON])?;
        }
        if let Some(direction) = self.scrolling {
            let upside_down = self.frame.rotation() == Rotation::Deg180;
            let leftward = (direction == Direction::Left) != upside_down;
            let scroll = if leftward { SCROLL_LEFT } else { SCROLL_RIGHT };
            let (first_page, last_page) = (0, 7);
            self.send(&[SCROLL_STOP, scroll, 0, first_page, EVERY_5_FRAMES, last_page, 0, 0xFF])?;
            self.send(&[SCROLL_START])?;
        }
        Ok(())
    }

    fn set_up(&mut self) -> Result<(), I::Error> {
        self.planner.forget();
        let blank = self.registers == Registers::Untouched || !self.powered;
        // If the chip is waiting for arguments, it takes the NOPs, and what they set is set again.
        let commands: heapless::Vec<u8, 40> = [NOP; MOST_ARGUMENTS]
            .into_iter()
            .chain(blank.then_some(DISPLAY_OFF))
            .chain(self.panel.set_up())
            .chain([CONTRAST, self.contrast, self.polarity()])
            .collect();
        self.send(&commands)
    }

    fn polarity(&self) -> u8 {
        if self.inverted { INVERSE } else { NORMAL }
    }

    fn send(&mut self, commands: &[u8]) -> Result<(), I::Error> {
        self.traffic += self.interface.write(commands, &[])?;
        Ok(())
    }
}

impl<I> AsMut<Frame> for Display<I> {
    fn as_mut(&mut self) -> &mut Frame {
        &mut self.frame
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
