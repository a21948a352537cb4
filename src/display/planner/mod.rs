//! The update planner: the one path by which pixels reach the panel.
//!
//! It keeps a copy of the controller's RAM, and for each picture chooses three things:
//!
//! 1. the start line, which scrolls the glass vertically for one byte ([`motion`]);
//! 2. the addressing mode: [`paged`] hops cheaply, [`windowed`] fills rectangles cheaply;
//! 3. the route through the bytes that are then stale.
//!
//! A change of start line or mode can cost more now and less on every later frame. So the planner
//! adds up what the other choice would have saved, and changes once that covers the price.

mod cells;
mod motion;
mod paged;
mod pointer;
mod windowed;

use super::{Frame, low_bits};
use crate::devices::oled::{Chip, Costs, Panel, command::START_LINE};
use cells::{Area, Cells};
use motion::Motion;
use paged::Rows;
use pointer::{Commands, Pointer};
use windowed::Areas;

/// The command bytes that it takes to leave an addressing mode and later come back.
const MODE_ROUND_TRIP: u32 = 16;

/// Columns to show, and where they go in the planner's 128.
#[derive(Clone, Copy)]
pub struct Picture<'a> {
    columns: &'a [u64],
    left: usize,
}

impl<'a> Picture<'a> {
    pub fn of(frame: &'a Frame, panel: &Panel) -> Self {
        Self { columns: frame.columns(), left: (panel.first_column - margin(panel)).into() }
    }

    pub fn whole(columns: &'a [u64; 128]) -> Self {
        Self { columns, left: 0 }
    }

    /// The picture in its place among dark columns.
    pub fn widened(&self) -> [u64; 128] {
        let mut whole = [0; 128];
        whole[self.span()].copy_from_slice(self.columns);
        whole
    }

    fn span(&self) -> core::ops::Range<usize> {
        self.left..self.left + self.columns.len()
    }
}

/// The RAM columns left of the planner's 128: the SH1106 has 132, and shows the middle ones.
fn margin(panel: &Panel) -> u8 {
    if panel.chip == Chip::Sh1106 { panel.first_column } else { 0 }
}

/// The order in which stale bytes are written.
enum Route {
    Paged(Rows),
    Windowed(Areas),
}

/// A route with its price in bytes on the wire, and where it leaves the address pointer.
#[derive(Clone, Copy)]
struct Quote {
    bytes: u32,
    pointer: Pointer,
}

/// What to send for one picture.
pub struct Plan {
    line: u8,
    route: Route,
    motion: Motion,
    rival: Rival,
}

/// How things would stand had the planner stayed in the addressing mode that it is not in.
#[derive(Clone, Copy)]
struct Rival {
    pointer: Pointer,
    savings: u32,
}

/// Takes a write's commands and data.
pub type Sink<'a, E> = dyn FnMut(&[u8], &[u8]) -> Result<(), E> + 'a;

pub struct Planner {
    costs: Costs,
    chip: Chip,
    margin: u8,
    rows: u32,
    /// The controller's RAM, a word for each column, bit 0 in RAM row 0.
    ram: [u64; 128],
    unknown: Cells,
    /// The RAM row at the top of the glass.
    line: u8,
    line_known: bool,
    pointer: Pointer,
    motion: Motion,
    rival: Rival,
}

impl Planner {
    pub fn new(panel: &Panel, costs: Costs) -> Self {
        Self {
            costs,
            chip: panel.chip,
            margin: margin(panel),
            rows: panel.height(),
            ram: [0; 128],
            unknown: Cells::ALL,
            line: 0,
            line_known: false,
            pointer: Pointer::unknown(panel.chip),
            motion: Motion::default(),
            rival: Rival { pointer: Pointer::Paged(None), savings: 0 },
        }
    }

    /// Stops trusting the controller. The next plan rewrites the glass at the same start line, so
    /// that a panel which was right all along shows no change.
    pub fn forget(&mut self) {
        self.unknown = Cells::ALL;
        self.line_known = false;
        self.pointer = Pointer::unknown(self.chip);
    }

    /// Like [`forget`](Self::forget), for a glass that is wrong anyway: a full frame is cheapest
    /// from start line 0.
    pub fn start_over(&mut self) {
        let rows = self.line.into();
        self.ram.iter_mut().for_each(|column| *column = column.rotate_right(rows));
        self.line = 0;
        self.forget();
    }

    /// Whether `picture` is the one last sent.
    pub fn shows(&self, picture: Picture<'_>) -> bool {
        self.shown(picture).eq(picture.columns.iter().copied())
    }

    pub fn plan(&self, picture: Picture<'_>) -> Plan {
        let mut stale = self.stale(picture, self.line);
        let (mut line, mut motion) = (self.line, self.motion);
        if self.line_known && !stale.is_empty() {
            (line, motion) = self.choose_line(picture, &mut stale);
        }
        let (mut route, bytes, rival) = self.choose_route(picture, &stale, line);

        // No bet on later frames may cost more than sending this one whole.
        let whole = self.whole(picture);
        if self.chip == Chip::Ssd1306 && self.line_known && bytes > whole.bytes() {
            let plain = Route::Windowed(Areas::single(whole));
            if self.quote(&plain, self.pointer, 0).bytes < bytes {
                (line, route) = (0, plain);
            }
        }
        Plan { line, route, motion, rival }
    }

    /// Carries out a plan for `picture`. After an error, call [`start_over`](Self::start_over).
    pub fn send<E>(
        &mut self,
        plan: &Plan,
        picture: Picture<'_>,
        sink: &mut Sink<'_, E>,
    ) -> Result<(), E> {
        let mut commands = self.line_command(plan.line);
        (self.line, self.line_known) = (plan.line, true);
        (self.motion, self.rival) = (plan.motion, plan.rival);

        let mut data = [0; 1024];
        let mut write = |planner: &mut Self, area: Area, commands: &mut Commands| {
            let data = planner.record(picture, area, &mut data);
            sink(core::mem::take(commands).as_slice(), data)
        };
        match &plan.route {
            Route::Paged(rows) => {
                for run in rows.runs() {
                    self.pointer.write_run(run, self.margin, &mut commands);
                    write(self, run, &mut commands)?;
                }
            }
            Route::Windowed(areas) => {
                for (area, next) in areas.with_next() {
                    self.pointer.write_area(area, next, &mut commands);
                    write(self, area, &mut commands)?;
                }
            }
        }
        if commands.is_empty() { Ok(()) } else { sink(commands.as_slice(), &[]) }
    }

    /// The best route in each addressing mode, and the better of the two.
    fn choose_route(&self, picture: Picture<'_>, stale: &Cells, line: u8) -> (Route, u32, Rival) {
        let route_from = |pointer: Pointer| match pointer {
            Pointer::Paged(at) => Route::Paged(Rows::through(stale, at, self.costs)),
            _ => Route::Windowed(Areas::over(stale, pointer, picture.span(), self.costs)),
        };
        let route = route_from(self.pointer);
        let staying = self.quote(&route, self.pointer, line);
        if self.chip != Chip::Ssd1306 || stale.is_empty() {
            return (route, staying.bytes, self.rival);
        }

        let in_page_mode = |pointer: Pointer| matches!(pointer, Pointer::Paged(_));
        let rival_pointer = match (in_page_mode(self.pointer), in_page_mode(self.rival.pointer)) {
            (true, true) => Pointer::Unknown,
            (false, false) => Pointer::Paged(None),
            _ => self.rival.pointer,
        };
        let other = route_from(rival_pointer);
        let settled = self.quote(&other, rival_pointer, line);
        let savings = (self.rival.savings + staying.bytes).saturating_sub(settled.bytes);
        if settled.bytes < staying.bytes {
            let switching = self.quote(&other, self.pointer, line);
            if switching.bytes < staying.bytes || savings > MODE_ROUND_TRIP {
                return (other, switching.bytes, Rival { pointer: staying.pointer, savings: 0 });
            }
        }
        (route, staying.bytes, Rival { pointer: settled.pointer, savings })
    }

    fn quote(&self, route: &Route, from: Pointer, line: u8) -> Quote {
        let commands = self.line_command(line);
        match route {
            Route::Paged(rows) => rows.quote(from, commands, self.costs),
            Route::Windowed(areas) => areas.quote(from, commands, self.costs),
        }
    }

    fn line_command(&self, line: u8) -> Commands {
        let mut commands = Commands::default();
        if !self.line_known || line != self.line {
            commands.push([START_LINE | line]);
        }
        commands
    }

    /// The columns now on the glass under `picture`.
    fn shown(&self, picture: Picture<'_>) -> impl Iterator<Item = u64> {
        let (line, visible) = (self.line.into(), low_bits(self.rows));
        self.ram[picture.span()].iter().map(move |column| column.rotate_right(line) & visible)
    }

    /// The bytes that must be written to show `picture` from start line `line`.
    fn stale(&self, picture: Picture<'_>, line: u8) -> Cells {
        let visible = low_bits(self.rows).rotate_left(line.into());
        let ram = &self.ram[picture.span()];
        let mut stale = Cells::differing(picture, ram, |new, old| {
            (new.rotate_left(line.into()) ^ old) & visible
        });
        stale.include(&self.unknown, visible, self.whole(picture).columns());
        stale
    }

    /// The bytes under `picture` at start line 0.
    fn whole(&self, picture: Picture<'_>) -> Area {
        let span = picture.span();
        let bottom = (self.rows / 8 - 1) as u8;
        Area { left: span.start as u8, right: (span.end - 1) as u8, top: 0, bottom }
    }

    /// Notes that `area` is being written, and returns its bytes. Rows off the glass are written
    /// dark, which is the best guess at what will scroll in.
    fn record<'a>(&mut self, picture: Picture<'_>, area: Area, data: &'a mut [u8]) -> &'a [u8] {
        let (left, width) = (usize::from(area.left), area.width() as usize);
        let new = &picture.columns[left - picture.left..][..width];
        let ram = &mut self.ram[left..][..width];
        let data = &mut data[..area.bytes() as usize];
        for (page, row) in (area.top..).zip(data.chunks_exact_mut(width)) {
            let shift = 8 * u32::from(page);
            for ((byte, new), old) in row.iter_mut().zip(new).zip(ram.iter_mut()) {
                *byte = (new.rotate_left(self.line.into()) >> shift) as u8;
                *old = *old & !(0xFF << shift) | u64::from(*byte) << shift;
            }
        }
        self.unknown.remove(area);
        data
    }
}
