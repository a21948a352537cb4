//! The workloads, their limits, and how to run one.

use oledpi::devices::oled::{Chip, Panel};
use oledpi_mock::Picture;

use crate::rig::{Bus, Rig, connect, draw_whole};

pub struct Workload {
    pub name: &'static str,
    /// The most bytes that a frame may take on average, on SPI and on I2C.
    pub limits: [f64; 2],
}

pub const WORKLOADS: [Workload; 8] = [
    Workload { name: "counter-64x48", limits: [10.0, 16.0] },
    Workload { name: "scroller-64x48", limits: [20.0, 27.0] },
    Workload { name: "sprites-64x48", limits: [60.0, 80.0] },
    Workload { name: "chart-64x48", limits: [132.0, 182.0] },
    Workload { name: "noise-64x48", limits: [390.0, 396.0] },
    Workload { name: "status-128x32", limits: [25.0, 38.0] },
    Workload { name: "log-128x64", limits: [110.0, 125.0] },
    Workload { name: "credits-128x64", limits: [60.0, 82.0] },
];

impl Workload {
    pub fn frames(&self) -> Vec<Picture> {
        let path = format!("{}/tests/data/workloads/{}.pbm", env!("CARGO_MANIFEST_DIR"), self.name);
        Picture::all_from_pbm(&std::fs::read(path).unwrap()).unwrap()
    }
}

pub fn panel_for(picture: &Picture) -> Panel {
    Panel::find(Chip::Ssd1306, picture.width as u32, picture.height as u32).unwrap()
}

/// The mean bytes and transfers for each frame after the first. `show` must put each on the glass.
pub fn mean_traffic(rig: &Rig, frames: &[Picture], mut show: impl FnMut(&Picture)) -> (f64, f64) {
    let (mut bytes, mut transfers) = (0, 0);
    for (index, frame) in frames.iter().enumerate() {
        show(frame);
        assert_eq!(rig.picture(), *frame, "frame {index}");
        let traffic = rig.take_traffic();
        if index > 0 {
            (bytes, transfers) = (bytes + traffic.bytes, transfers + traffic.transfers);
        }
    }
    let count = (frames.len() - 1) as f64;
    (bytes as f64 / count, transfers as f64 / count)
}

pub fn our_traffic(frames: &[Picture], bus: Bus) -> (f64, f64) {
    let (rig, mut display) = connect(panel_for(&frames[0]), bus, 1);
    mean_traffic(&rig, frames, |frame| {
        draw_whole(&mut display, frame);
        display.flush().unwrap();
    })
}
