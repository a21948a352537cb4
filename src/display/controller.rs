//! What is wanted of the controller and what is known about it. There is no I/O here.
//!
//! A request becomes an [`Update`], which hands out writes. The controller counts as doubtful from
//! then until it is told that all have [`arrived`](Controller::arrived). So a failed transfer and a
//! dropped future are the same case: nobody says so, and the next update repairs the panel.

use super::{
    Frame, Rotation,
    planner::{Data, Plan, Planner},
};
use crate::devices::oled::{Costs, Panel, Traffic, command::*};

/// Which way the picture moves, as the viewer sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    /// Towards the left edge.
    Left,
    /// Towards the right edge.
    Right,
}

#[cfg(pi_layers)]
pub const REPAIR_PIECES: u8 = 9;

#[derive(Clone, Copy)]
pub enum Request {
    Flush,
    Repair,
    Contrast(u8),
    Inverted(bool),
    Power(bool),
    Scroll(Option<Direction>),
}

/// What is known about the controller's registers.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Registers {
    /// Nothing, and the glass may show anything: blank it before setting up.
    Untouched,
    /// They were set up, but an update has not arrived. Any part of it may have, even half a command.
    Doubtful,
    Trusted,
}

/// What is left to send for one request, in this order.
#[derive(Default)]
pub struct Update {
    opening: Commands,
    plan: Option<Plan>,
    switches_on: bool,
    scroll: Option<Direction>,
}

/// Room for one write.
pub struct Buffer {
    commands: Commands,
    data: Data,
}

impl Buffer {
    pub fn new() -> Self {
        Self { commands: Commands::default(), data: Data::new() }
    }
}

pub struct Controller {
    pub panel: Panel,
    pub frame: Frame,
    planner: Planner,
    registers: Registers,
    contrast: u8,
    pub inverted: bool,
    pub powered: bool,
    pub scrolling: Option<Direction>,
    pub traffic: Traffic,
}

impl Controller {
    #[inline]
    pub fn new(panel: Panel) -> Self {
        Self {
            panel,
            frame: Frame::new(panel),
            planner: Planner::new(&panel),
            registers: Registers::Untouched,
            contrast: panel.contrast,
            inverted: false,
            powered: true,
            scrolling: None,
            traffic: Traffic::default(),
        }
    }

    /// Has the next update set the panel up afresh, at this brightness.
    pub fn start_with_contrast(&mut self, contrast: u8) {
        self.contrast = contrast;
        self.registers = Registers::Untouched;
    }

    /// Fills in a new `update`, which is too large to hand back cheaply. Out of line, so that its
    /// working space is off the stack while the writes go out.
    #[inline(never)]
    pub fn begin(&mut self, request: Request, costs: Costs, update: &mut Update) {
        let known = self.registers;
        if known == Registers::Trusted {
            self.registers = Registers::Doubtful;
        } else {
            self.planner.rewind();
        }

        let was_scrolling = self.scrolling.is_some();
        self.take_note(request, &mut update.opening);
        if known == Registers::Trusted && !update.opening.is_empty() {
            return;
        }
        let keeps_scrolling = !matches!(request, Request::Scroll(_))
            && was_scrolling
            && self.planner.shows(self.frame.columns());
        if !matches!(request, Request::Scroll(_)) && !keeps_scrolling {
            self.scrolling = None;
        }
        let is_trusted = known == Registers::Trusted && !matches!(request, Request::Repair);
        if is_trusted && keeps_scrolling {
            return;
        }
        // The chip scrolls by moving its RAM. Set-up stops that, and has all of it rewritten.
        if !is_trusted || was_scrolling {
            self.planner.forget();
            update.opening = self.set_up(known == Registers::Untouched);
            // Only at the end, so that RAM's power-on noise is never seen.
            update.switches_on = self.powered;
        }
        update.scroll = self.scrolling;
        update.plan = Some(match self.scrolling {
            Some(_) => self.planner.plan_with_margins(&self.panel, costs),
            None => self.planner.plan(self.frame.columns(), &self.panel, costs),
        });
    }

    /// Like [`begin`](Self::begin), for one of the [`REPAIR_PIECES`]: the set-up, then each page, with
    /// display-on after the last. The chip must be trusted and not scrolling. Other updates may come
    /// between the pieces.
    #[cfg(pi_layers)]
    pub fn begin_repair_piece(&mut self, piece: u8, costs: Costs, update: &mut Update) {
        self.registers = Registers::Doubtful;
        match piece.checked_sub(1) {
            None => {
                self.planner.forget_registers();
                update.opening = self.set_up(false);
            }
            Some(page) => self.planner.forget_page(page),
        }
        update.switches_on = self.powered && piece + 1 == REPAIR_PIECES;
        update.plan = Some(self.planner.plan(self.frame.columns(), &self.panel, costs));
    }

    /// Makes the frame the picture that was last sent, and returns what it was.
    #[cfg(pi_layers)]
    pub fn go_back_to_the_last_picture(&mut self) -> Frame {
        let newest = self.frame.clone();
        self.planner.copy_shown(self.frame.columns_mut());
        newest
    }

    /// An update that was said to have arrived has not.
    #[cfg(pi_layers)]
    pub fn doubt(&mut self) {
        self.registers = Registers::Doubtful;
    }

    /// The commands and data of the next write, until there are none.
    pub fn next_write<'a>(
        &mut self,
        update: &mut Update,
        buffer: &'a mut Buffer,
    ) -> Option<(&'a [u8], &'a [u8])> {
        let (commands, mut data) = (&mut buffer.commands, &[][..]);
        commands.clear();
        if !update.opening.is_empty() {
            *commands = core::mem::take(&mut update.opening);
        } else if let Some(plan) = &mut update.plan {
            data = self.planner.next_write(plan, self.frame.columns(), commands, &mut buffer.data);
        }
        if data.is_empty() && commands.is_empty() {
            self.close(update, commands);
        }
        (!data.is_empty() || !commands.is_empty()).then_some((commands, data))
    }

    /// Every write of the last update has reached the chip.
    pub fn arrived(&mut self) {
        self.registers = Registers::Trusted;
    }

    /// Notes what is wanted. For a setting, adds the commands that are enough on a trusted chip.
    fn take_note(&mut self, request: Request, commands: &mut Commands) {
        match request {
            Request::Contrast(contrast) => {
                self.contrast = contrast;
                commands.add(&[CONTRAST, contrast]);
            }
            Request::Inverted(inverted) => {
                self.inverted = inverted;
                commands.add(&[self.polarity()]);
            }
            Request::Power(on) => {
                self.powered = on;
                commands.add(&[if on { DISPLAY_ON } else { DISPLAY_OFF }]);
            }
            Request::Scroll(direction) => self.scrolling = direction,
            Request::Flush | Request::Repair => {}
        }
    }

    fn set_up(&self, is_untouched: bool) -> Commands {
        let chip = self.panel.chip.description();
        let supply = self.panel.supply_switch();
        // A supply that may only be chosen in the dark is left alone if a brown-out chooses it too.
        let blanks = is_untouched || !self.powered || supply.only_while_off && !supply.is_default;
        let mut commands = Commands::default();
        // If the chip is waiting for arguments, it takes the NOPs, and what they set is set again.
        (0..chip.most_arguments).for_each(|_| commands.add(&[NOP]));
        commands.add(chip.unlock);
        if blanks {
            commands.add(&[DISPLAY_OFF]);
        }
        if blanks || !supply.only_while_off {
            commands.add(supply.commands);
        }
        commands.add(chip.set_up);
        self.panel.fit_to_glass(&mut commands);
        commands.add(&[CONTRAST, self.contrast, self.polarity()]);
        commands
    }

    /// Adds the commands that follow the picture.
    fn close(&self, update: &mut Update, commands: &mut Commands) {
        if core::mem::take(&mut update.switches_on) {
            commands.add(&[DISPLAY_ON]);
        }
        if let Some((direction, arguments)) =
            update.scroll.take().zip(self.panel.chip.description().scroll_arguments)
        {
            let upside_down = self.frame.rotation() == Rotation::Deg180;
            let leftward = (direction == Direction::Left) != upside_down;
            commands.add(&[SCROLL_STOP, if leftward { SCROLL_LEFT } else { SCROLL_RIGHT }]);
            commands.add(arguments);
            commands.add(&[SCROLL_START]);
        }
    }

    fn polarity(&self) -> u8 {
        if self.inverted { INVERSE } else { NORMAL }
    }
}
