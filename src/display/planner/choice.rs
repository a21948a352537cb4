//! Makes a plan for each picture, and hands out its writes.
//!
//! A change of addressing mode can cost more now and less on every later frame. So the planner adds
//! up what the other mode would have saved, and changes once that covers the way there and back.

use super::{
    cells::{Area, Cells},
    motion::{Savings, Search},
    paged,
    pointer::{Axis, Pointer, Stroke, Tally, Terrain, Window},
    ram::{Data, Picture, Ram},
    windowed::Cover,
};
use crate::devices::oled::{
    Costs, Panel,
    command::{Commands, START_LINE},
};

/// The command bytes that it takes to leave horizontal mode, with both axes to restore, and come back.
const MODE_ROUND_TRIP: u32 = 10;

/// What is left to send for one picture.
pub struct Plan {
    terrain: Terrain,
    /// The start line, if it has to be sent.
    line: Option<u8>,
    route: Route,
}

enum Route {
    Paged(paged::Route),
    /// With what is stale, and the number of areas already written.
    Windowed(Cover, Cells, usize),
    Single(Option<Stroke>),
}

/// How things would stand had the planner stayed in the addressing mode that it is not in.
#[derive(Clone, Copy)]
struct OtherMode {
    pointer: Pointer,
    savings: u32,
}

pub struct Planner {
    has_windows: bool,
    ram: Ram,
    line_is_known: bool,
    pointer: Pointer,
    motion: Savings,
    other_mode: OtherMode,
}

impl Planner {
    #[inline]
    pub fn new(panel: &Panel) -> Self {
        let has_windows = panel.chip.description().has_windows;
        Self {
            has_windows,
            ram: Ram::new(panel.height()),
            line_is_known: false,
            pointer: Self::lost_pointer(has_windows),
            motion: Savings::default(),
            other_mode: OtherMode { pointer: Pointer::Adrift, savings: 0 },
        }
    }

    fn lost_pointer(has_windows: bool) -> Pointer {
        if has_windows { Pointer::Unknown } else { Pointer::Adrift }
    }

    /// Stops trusting the controller. The next plan rewrites the glass at the same start line, so
    /// that a panel which was right all along shows no change.
    pub fn forget(&mut self) {
        self.ram.forget(u8::MAX);
        self.forget_registers();
    }

    /// The same, for all but RAM.
    pub fn forget_registers(&mut self) {
        (self.line_is_known, self.pointer) = (false, Self::lost_pointer(self.has_windows));
    }

    /// The same, for one page of RAM.
    #[cfg(pi_layers)]
    pub fn forget_page(&mut self, page: u8) {
        self.ram.forget(1 << page);
    }

    /// For a glass that is wrong anyway: a full frame is cheapest from start line 0.
    pub fn rewind(&mut self) {
        self.ram.rewind();
    }

    /// Whether `picture` is the one last sent.
    pub fn shows(&self, picture: Picture<'_>) -> bool {
        picture.iter().enumerate().all(|(x, &column)| self.ram.shown(x) == column)
    }

    /// Fills `picture` with the one last sent.
    #[cfg(pi_layers)]
    pub fn copy_shown(&self, picture: &mut [u64]) {
        picture.iter_mut().enumerate().for_each(|(x, column)| *column = self.ram.shown(x));
    }

    /// From here on the planner counts on the plan being carried out. If it is not, call
    /// [`forget`](Self::forget).
    pub fn plan(&mut self, picture: Picture<'_>, panel: &Panel, costs: Costs) -> Plan {
        let terrain = Terrain::new(panel, costs);
        let (mut line, mut stale) = (self.ram.line, self.ram.stale(picture, self.ram.line));
        if self.line_is_known && !stale.is_empty() {
            line = Search::new(&self.ram, picture, &mut stale, costs).run(&mut self.motion);
        }
        let (mut route, bytes) = self.choose_route(stale, line, &terrain);

        // No bet on later frames may cost more than sending this one whole, from start line 0.
        let whole = Area { left: 0, right: panel.width - 1, top: 0, bottom: panel.height / 8 - 1 };
        if self.line_is_known && bytes > whole.bytes() {
            let (plain, plain_bytes) = self.whole_frame(whole, &terrain);
            if plain_bytes < bytes {
                (line, route) = (0, plain);
            }
        }
        self.commit(line, route, terrain)
    }

    /// A plan that also darkens the RAM beside the glass, which hardware scrolling brings into view.
    pub fn plan_with_margins(&mut self, panel: &Panel, costs: Costs) -> Plan {
        let terrain = Terrain::new(panel, costs);
        let window =
            Window { columns: terrain.all_columns(), pages: Axis::new(0, panel.height / 8 - 1) };
        let bytes = (window.columns.length() * window.pages.length()) as u16;
        self.commit(
            0,
            Route::Single(Some(Stroke { start: Pointer::Windowed(window), bytes })),
            terrain,
        )
    }

    /// Adds the next write's commands to `commands`, and puts its data in `buffer`. Returns the
    /// data, which is empty once the plan is done.
    pub fn next_write<'a>(
        &mut self,
        plan: &mut Plan,
        picture: Picture<'_>,
        commands: &mut Commands,
        buffer: &'a mut Data,
    ) -> &'a [u8] {
        let terrain = &plan.terrain;
        if let Some(line) = plan.line.take() {
            commands.add(&[START_LINE | line]);
        }
        let stroke = match &mut plan.route {
            Route::Paged(route) => route.take_stroke(terrain),
            Route::Windowed(cover, stale, written) => {
                let from =
                    Tally { pointer: self.pointer, bytes: 0, waiting_commands: commands.len() };
                cover.stroke(*written, stale, from, terrain).inspect(|_| *written += 1)
            }
            Route::Single(stroke) => stroke.take(),
        };
        let Some(stroke) = stroke else { return &[] };
        self.pointer.way_to(stroke.start, terrain, |command| commands.add(command));
        self.pointer = stroke.start.after(stroke.bytes.into(), terrain);
        // It grows as needed, so a small update does not pay to clear a large buffer.
        if buffer.len() < stroke.bytes.into() {
            let _always_fits = buffer.resize(stroke.bytes.into(), 0);
        }
        let data = &mut buffer[..stroke.bytes.into()];
        self.ram.gather(picture, stroke, terrain, data);
        data
    }

    /// The plain route through all of the glass from start line 0, and its bytes.
    fn whole_frame(&self, whole: Area, terrain: &Terrain) -> (Route, u32) {
        let (mut all, from) = (Cells::default(), self.tally(self.pointer, 0));
        all.0[..=whole.bottom.into()].fill(whole.columns());
        if self.has_windows {
            let cover = Cover::single(whole);
            let bytes = cover.price(&all, from, terrain).bytes;
            (Route::Windowed(cover, all, 0), bytes)
        } else {
            let route = paged::Route::through(&all, self.pointer, terrain);
            let bytes = route.price(from, terrain).bytes;
            (Route::Paged(route), bytes)
        }
    }

    fn commit(&mut self, line: u8, route: Route, terrain: Terrain) -> Plan {
        let plan = Plan { terrain, line: self.needs_command_for(line).then_some(line), route };
        self.ram.move_to(line);
        self.line_is_known = true;
        plan
    }

    fn needs_command_for(&self, line: u8) -> bool {
        !self.line_is_known || line != self.ram.line
    }

    fn tally(&self, pointer: Pointer, line: u8) -> Tally {
        Tally { pointer, bytes: 0, waiting_commands: self.needs_command_for(line).into() }
    }

    /// The route in the present addressing mode or in the other, and its bytes.
    fn choose_route(&mut self, stale: Cells, line: u8, terrain: &Terrain) -> (Route, u32) {
        // Each mode is priced from where its own pointer would be.
        let is_paged = self.pointer.is_paged();
        let other = match self.other_mode.pointer {
            pointer if pointer.is_paged() != is_paged => pointer,
            _ if is_paged => Pointer::Unknown,
            _ => Pointer::Adrift,
        };
        let (paged_from, windowed_from) =
            if is_paged { (self.pointer, other) } else { (other, self.pointer) };

        let route = paged::Route::through(&stale, paged_from, terrain);
        let paged = route.price(self.tally(paged_from, line), terrain);
        let Some(bounds) = stale.bounds().filter(|_| self.has_windows) else {
            return (Route::Paged(route), paged.bytes);
        };
        let (cover, windowed) =
            Cover::cheapest(&stale, bounds, self.tally(windowed_from, line), terrain);
        let (staying, settled) = if is_paged { (paged, windowed) } else { (windowed, paged) };

        let savings = (self.other_mode.savings + staying.bytes).saturating_sub(settled.bytes);
        let switching = (settled.bytes < staying.bytes).then(|| {
            let from = self.tally(self.pointer, line);
            if is_paged { cover.price(&stale, from, terrain) } else { route.price(from, terrain) }
        });
        let switch = switching
            .filter(|switching| switching.bytes < staying.bytes || savings >= MODE_ROUND_TRIP);
        self.other_mode = match switch {
            Some(_) => OtherMode { pointer: staying.pointer, savings: 0 },
            None => OtherMode { pointer: settled.pointer, savings },
        };
        let route = if is_paged != switch.is_some() {
            Route::Paged(route)
        } else {
            Route::Windowed(cover, stale, 0)
        };
        (route, switch.unwrap_or(staying).bytes)
    }
}
