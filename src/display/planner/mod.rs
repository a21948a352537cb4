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

use super::{Frame, bits::low_bits};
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

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Paged,
    Windowed,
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
    /// Which of the two routes is taken.
    mode: Mode,
    rows: Rows,
    areas: Areas,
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
        let (paged_from, windowed_from) = match (self.pointer, self.rival.pointer) {
            (Pointer::Paged(at), Pointer::Paged(_)) => (at, Pointer::Unknown),
            (Pointer::Paged(at), other) | (other, Pointer::Paged(at)) => (at, other),
            (windowed, _) => (None, windowed),
        };
        let mut plan = Plan {
            line,
            mode: if matches!(self.pointer, Pointer::Paged(_)) {
                Mode::Paged
            } else {
                Mode::Windowed
            },
            rows: Rows::through(&stale, paged_from, self.costs),
            areas: Areas::default(),
            motion,
            rival: self.rival,
        };
        if let Some(bounds) = stale.bounds().filter(|_| self.chip == Chip::Ssd1306) {
            plan.areas.cover(&stale, bounds, windowed_from, picture.span(), self.costs);
            let bytes = self.choose_mode(&mut plan, Pointer::Paged(paged_from), windowed_from);
            self.cap_at_a_whole_frame(&mut plan, bytes, picture);
        }
        plan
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
        self.unknown.exclude(self.visible_rows(plan.line), self.whole(picture).columns());

        let (mut runs, mut areas) = (plan.rows.runs(), plan.areas.with_next());
        let mut buffer = heapless::Vec::<u8, 1024>::new();
        loop {
            let area = match plan.mode {
                Mode::Paged => runs
                    .next()
                    .inspect(|&run| self.pointer.write_run(run, self.margin, &mut commands)),
                Mode::Windowed => areas.next().map(|(area, next)| {
                    self.pointer.write_area(area, next, &mut commands);
                    area
                }),
            };
            let Some(area) = area else { break };
            // It grows as needed, so a small update does not pay to clear a large buffer.
            let length = area.bytes() as usize;
            if buffer.len() < length {
                let _always_fits = buffer.resize(length, 0);
            }
            self.record(picture, area, &mut buffer);
            sink(commands.as_slice(), &buffer[..length])?;
            commands.clear();
        }
        if commands.is_empty() { Ok(()) } else { sink(commands.as_slice(), &[]) }
    }

    /// Keeps the plan in the present addressing mode or moves it to the other. Returns its bytes.
    fn choose_mode(&self, plan: &mut Plan, paged_from: Pointer, windowed_from: Pointer) -> u32 {
        let (other, rival_from) = match plan.mode {
            Mode::Paged => (Mode::Windowed, windowed_from),
            Mode::Windowed => (Mode::Paged, paged_from),
        };
        let staying = self.quote(plan, plan.mode, self.pointer);
        let settled = self.quote(plan, other, rival_from);
        let savings = (self.rival.savings + staying.bytes).saturating_sub(settled.bytes);
        if settled.bytes < staying.bytes {
            let switching = self.quote(plan, other, self.pointer);
            if switching.bytes < staying.bytes || savings > MODE_ROUND_TRIP {
                (plan.mode, plan.rival) = (other, Rival { pointer: staying.pointer, savings: 0 });
                return switching.bytes;
            }
        }
        plan.rival = Rival { pointer: settled.pointer, savings };
        staying.bytes
    }

    /// No bet on later frames may cost more than sending this one whole, from start line 0.
    fn cap_at_a_whole_frame(&self, plan: &mut Plan, bytes: u32, picture: Picture<'_>) {
        let whole = self.whole(picture);
        if self.line_known && bytes > whole.bytes() {
            let plain = Areas::single(whole);
            if plain.quote(self.pointer, self.line_command(0), self.costs).bytes < bytes {
                (plan.line, plan.mode, plan.areas) = (0, Mode::Windowed, plain);
            }
        }
    }

    fn quote(&self, plan: &Plan, mode: Mode, from: Pointer) -> Quote {
        let commands = self.line_command(plan.line);
        match mode {
            Mode::Paged => plan.rows.quote(from, commands, self.costs),
            Mode::Windowed => plan.areas.quote(from, commands, self.costs),
        }
    }

    /// The RAM rows on the glass from start line `line`.
    fn visible_rows(&self, line: u8) -> u64 {
        low_bits(self.rows).rotate_left(line.into())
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
        let visible = self.visible_rows(line);
        let mut stale = Cells::differing(picture, line.into(), &self.ram[picture.span()], visible);
        stale.include(&self.unknown, visible, self.whole(picture).columns());
        stale
    }

    /// The bytes under `picture` at start line 0.
    fn whole(&self, picture: Picture<'_>) -> Area {
        let span = picture.span();
        let bottom = (self.rows / 8 - 1) as u8;
        Area { left: span.start as u8, right: (span.end - 1) as u8, top: 0, bottom }
    }

    /// Puts the bytes of `area` in `data` and in the copy of RAM. Rows off the glass are written
    /// dark, which is the best guess at what will scroll in.
    #[inline(always)]
    fn record(&mut self, picture: Picture<'_>, area: Area, mut data: &mut [u8]) {
        let (left, width) = (usize::from(area.left), area.width() as usize);
        let new = &picture.columns[left - picture.left..][..width];
        let ram = &mut self.ram[left..][..width];
        for page in area.top..area.bottom + 1 {
            let row;
            (row, data) = data.split_at_mut(width);
            let (shift, mask) = (8 * u32::from(page), 0xFF << (8 * page));
            for index in 0..width {
                let column = new[index].rotate_left(self.line.into());
                row[index] = (column >> shift) as u8;
                ram[index] = ram[index] & !mask | column & mask;
            }
        }
    }
}
