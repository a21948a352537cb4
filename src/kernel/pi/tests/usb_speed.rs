//! The tool's own pipeline, over the model of a full-speed bus, to the real drivers. The benchmark
//! prints these figures.

use core::{cell::RefCell, time::Duration};
use std::{println, string::String, thread_local, time::Instant, vec::Vec};

use oledpi_host::{
    line::{Pipeline, loader},
    session::{Link, Session},
};
use oledpi_mock::Picture;

use super::{MS, Rig};
use crate::{arch::handover::Staging, kernel::service::hardware::Power};

thread_local! {
    static RIG: RefCell<Option<Rig>> = const { RefCell::new(None) };
}

fn rig<R>(action: impl FnOnce(&mut Rig) -> R) -> R {
    RIG.with_borrow_mut(|rig| action(rig.as_mut().unwrap()))
}

struct Cable(Instant);

impl Link for Cable {
    fn write(&mut self, bytes: &[u8]) -> anyhow::Result<()> {
        rig(|rig| rig.pc().port.to_board.extend(bytes));
        Ok(())
    }

    fn read(&mut self, timeout: Duration) -> anyhow::Result<Vec<u8>> {
        rig(|rig| {
            let end = rig.now() + timeout.as_nanos() as u64;
            while rig.pc().port.from_board.is_empty() && rig.now() < end {
                rig.run(MS / 10);
            }
            Ok(core::mem::take(&mut rig.pc().port.from_board))
        })
    }

    fn silence(&self, _: Duration, _: bool) -> String {
        "the board is silent".into()
    }

    fn is_the_boards_usb(&self) -> bool {
        true
    }

    fn now(&self) -> Instant {
        self.0 + Duration::from_nanos(rig(|rig| rig.now()))
    }
}

impl Drop for Cable {
    fn drop(&mut self) {
        RIG.set(None);
    }
}

fn plug_in(words: &str) -> Session {
    RIG.set(Some(Rig::plugged_in(words)));
    let mut session = Session::new(Cable(Instant::now()), Duration::from_secs(4));
    session.most_baud = oledpi_host::line::FASTEST_BAUD;
    session
}

#[test]
fn figure_noise_plays_at_300_frames_a_second() {
    const FRAMES: u32 = 100;
    let (mut session, mut random) = (plug_in("panel=128x64"), fastrand::Rng::with_seed(1));
    let frames =
        Vec::from_iter((0..FRAMES).map(|_| Picture::from_fn(128, 64, |_, _| random.bool())));
    let mut pipeline = Pipeline::start(&mut session).unwrap();
    let start = session.now();
    frames.iter().for_each(|frame| pipeline.send(&mut session, frame.clone()).unwrap());
    pipeline.flush(&mut session).unwrap();
    let rate = f64::from(FRAMES) / (session.now() - start).as_secs_f64();
    println!("noise over USB: {rate:.0} frames a second");
    assert!(rate >= 300.0 && session.baud() == 115_200);
    assert_eq!(session.screenshot((128, 64)).unwrap(), frames[frames.len() - 1]);
}

#[test]
fn figure_a_kernel_of_500_kb_is_sent_in_under_a_second() {
    let (mut session, image) =
        (plug_in(""), include_bytes!("../../../../tests/data/kernel8-134e1b7.img").to_vec());
    rig(|rig| rig.pi.staging = Some(Staging::on_the_heap()));
    let start = session.now();
    loader::send(&mut session, &image, &[], &mut |_, _| {}).unwrap();
    let time = session.now() - start;
    println!("kernel over USB: {} ms", time.as_millis());
    assert!(time < Duration::from_secs(1));
    assert!(rig(|rig| rig.pi.staging().unwrap().starts_with(&image)));
}
