//! Counts the instructions in a flush. Under QEMU's `-icount`, a nanosecond is an instruction.

#![no_std]
#![no_main]

use core::{cell::Cell, convert::Infallible};

use embedded_graphics::{image::Image, pixelcolor::BinaryColor, prelude::*};
use oledpi::{
    devices::oled::{Costs, Interface, Panel, Traffic},
    display::{Bitmap, Display},
    prelude::*,
};

const WORKLOADS: [&[u8]; 2] = [
    include_bytes!("../../tests/data/workloads/log-128x64.pbm"),
    include_bytes!("../../tests/data/workloads/credits-128x64.pbm"),
];
const PBM_BYTES: usize = "P4\n128 64\n".len() + 1024;
const HOSTILE_FRAMES: u32 = 4000;

oledpi::entry!(main);

fn main(mut board: Board) -> Result<(), Error> {
    let mut console = board.console();
    let mut terminal = Terminal::new(open_display(&mut board)?);
    terminal.print("HELLO\nWorld!\n12345678\nABCDEF00");
    let mut worst = 0;
    for count in 0..=0x1000 {
        write!(terminal, "\x1b[6H{count:08X}")?;
        let cost = instructions(&board, || terminal.screen_mut().flush())?;
        // The first flush sets the panel up.
        worst = if count == 0 { 0 } else { worst.max(cost) };
    }
    writeln!(console, "counter: {worst}")?;

    let (mut workloads, mut hostile_plan, mut hostile) = (0, 0, 0);
    for costs in [Costs::FREE, Costs::new(2, 1)] {
        let first_write = Cell::new(None);
        let bus = NoBus { costs, board: &board, first_write: &first_write };
        let mut display = Display::new(bus, Panel::SSD1306_128X64);
        for file in WORKLOADS.iter().flat_map(|workload| workload.chunks(PBM_BYTES)) {
            let picture = Bitmap::from_pbm(file).ok_or(Error::Other("a broken workload"))?;
            Image::new(&picture, Point::zero()).draw(&mut display)?;
            workloads = workloads.max(instructions(&board, || display.flush())?);
        }
        let mut random = Random(1);
        let mut columns = [0; 128];
        for _ in 0..HOSTILE_FRAMES {
            disturb(&mut columns, &mut random);
            let lit =
                |point: Point| BinaryColor::from(columns[point.x as usize] >> point.y & 1 == 1);
            let area = display.bounding_box();
            display.fill_contiguous(&area, area.points().map(lit))?;
            first_write.set(None);
            let start = board.uptime();
            hostile = hostile.max(instructions(&board, || display.flush())?);
            let planned = first_write.get().unwrap_or(start);
            hostile_plan = hostile_plan.max((planned - start).subsec_nanos());
        }
    }
    writeln!(console, "workloads: {workloads}\nhostile plan: {hostile_plan}")?;
    Ok(writeln!(console, "hostile: {hostile}\nready")?)
}

fn instructions<E>(board: &Board, work: impl FnOnce() -> Result<(), E>) -> Result<u32, E> {
    let start = board.uptime();
    work()?;
    Ok((board.uptime() - start).subsec_nanos())
}

/// Changes made to be hard work: combs and speckle of every pitch, after a roll now and then.
fn disturb(columns: &mut [u64; 128], random: &mut Random) {
    let roll = if random.below(3) == 0 { random.below(64) } else { 0 };
    let (pitch, width, slant) = (1 + random.below(12), 1 + random.below(4), random.below(4));
    let (is_comb, span) = (random.below(2) == 0, 32 + random.below(128));
    for (x, column) in (0..).zip(columns) {
        *column = column.rotate_right(roll);
        for page in (0..8).filter(|_| x < span) {
            let hit =
                if is_comb { (x + page * slant) % pitch < width } else { random.below(pitch) == 0 };
            *column ^= u64::from(u32::from(hit) * (1 + random.below(255))) << (8 * page);
        }
    }
}

struct Random(u64);

impl Random {
    fn below(&mut self, limit: u32) -> u32 {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (self.0 >> 33) as u32 % limit
    }
}

/// Takes the bytes and sends nothing, which leaves the planner's own work.
struct NoBus<'a> {
    costs: Costs,
    board: &'a Board,
    /// By then the plan is complete.
    first_write: &'a Cell<Option<Duration>>,
}

impl Interface for NoBus<'_> {
    type Error = Infallible;

    fn costs(&self) -> Costs {
        self.costs
    }

    fn write(&mut self, commands: &[u8], data: &[u8]) -> Result<Traffic, Infallible> {
        if self.first_write.get().is_none() {
            self.first_write.set(Some(self.board.uptime()));
        }
        core::hint::black_box((commands, data));
        Ok(Traffic::default())
    }
}
