//! From samples of an encoder's two contacts to detents. There are no pins and no clock in here.
//!
//! Nothing is debounced: a contact that bounces steps back and forth, and that adds up to nothing.

pub struct Quadrature {
    /// Where in its cycle of four it was last seen. At 0 both contacts are open.
    phase: Option<u8>,
    /// Since it was last at rest, clockwise.
    steps: i8,
}

impl Quadrature {
    pub const fn new() -> Self {
        Self { phase: None, steps: 0 }
    }

    /// Takes whether A and B are closed. Returns 1 for a detent clockwise, -1 for one the other way, or 0.
    pub fn sample(&mut self, [a, b]: [bool; 2], edges_per_detent: u8) -> i32 {
        let phase = u8::from(b) << 1 | u8::from(a != b);
        // If both have changed, the direction is not known.
        self.steps += [0, 1, 0, -1]
            [usize::from(phase.wrapping_sub(self.phase.replace(phase).unwrap_or(phase)) % 4)];
        self.steps = self.steps.clamp(-4, 4);
        if !phase.is_multiple_of(edges_per_detent) {
            return 0;
        }
        let steps = core::mem::take(&mut self.steps);
        if 2 * steps.unsigned_abs() >= edges_per_detent { steps.signum().into() } else { 0 }
    }
}
