//! A display that has no bus of its own, and is lent one for each request. The runtime's is one.

use embedded_graphics_core::prelude::Point;

use super::{
    Display,
    controller::{Request, Update},
    driver::send,
};
use crate::devices::oled::{Interface, Panel};

impl Display<()> {
    pub(crate) fn send<E>(
        &mut self,
        request: Request,
        bus: &mut dyn Interface<Error = E>,
    ) -> Result<(), E> {
        let mut update = Update::default();
        self.controller.begin(request, bus.costs(), &mut update);
        send(&mut self.controller, &mut update, bus)
    }

    /// Sends a part of a repair, for a panel that is neither in doubt nor scrolling.
    pub(crate) fn send_repair_piece<E>(
        &mut self,
        piece: u8,
        bus: &mut dyn Interface<Error = E>,
    ) -> Result<(), E> {
        let mut update = Update::default();
        // A newer picture may be waiting for its turn, and would make the piece as long as a frame.
        let newest = self.controller.go_back_to_the_last_picture();
        self.controller.begin_repair_piece(piece, bus.costs(), &mut update);
        let result = send(&mut self.controller, &mut update, bus);
        self.controller.frame = newest;
        result
    }

    /// How much of a move by one pixel, right and down on the glass, loses no lit pixel.
    pub(crate) fn room_for(&self, step: Point) -> Point {
        let columns = self.frame().columns();
        let edge_column = if step.x < 0 { columns.first() } else { columns.last() };
        let edge_row = if step.y < 0 { 1 } else { 1 << (self.panel().height() - 1) };
        Point::new(
            if edge_column == Some(&0) { step.x } else { 0 },
            if columns.iter().all(|column| column & edge_row == 0) { step.y } else { 0 },
        )
    }

    /// Has the frame moved by a step that there is [room for](Self::room_for), during `action`.
    pub(crate) fn while_moved<R>(&mut self, step: Point, action: impl FnOnce(&mut Self) -> R) -> R {
        let roll = |display: &mut Self, step: Point| {
            if step != Point::zero() {
                let columns = display.frame_mut().columns_mut();
                columns.rotate_right(step.x.rem_euclid(columns.len() as i32) as usize);
                columns.iter_mut().for_each(|column| *column = column.rotate_left(step.y as u32));
            }
        };
        roll(self, step);
        let result = action(self);
        roll(self, -step);
        result
    }

    /// For a bus that tells of a failure only later: the next request repairs the panel.
    pub(crate) fn doubt(&mut self) {
        self.controller.doubt();
    }

    /// Starts again with a panel that has been reset, or with another. What was asked of it stays,
    /// and so does the picture if the size does.
    pub(crate) fn start_again(&mut self, panel: Panel, contrast: u8) {
        let fresh = Self::new((), panel).with_contrast(contrast).controller;
        let old = core::mem::replace(&mut self.controller, fresh);
        let new = &mut self.controller;
        new.inverted = old.inverted;
        new.powered = old.powered;
        new.traffic = old.traffic;
        if (old.panel.width(), old.panel.height()) == (panel.width(), panel.height()) {
            new.frame = old.frame;
        }
    }
}
