//! A display that has no bus of its own, and is lent one for each request. The runtime's is one.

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
