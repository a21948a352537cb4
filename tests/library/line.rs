//! The tool against the runtime, over a model of the cable.

use std::time::Duration;

use base64::prelude::*;
use fastrand::Rng;
use oledpi::kernel::Harness;
use oledpi_host::{
    line::{Offers, Payload, Pipeline, loader, request},
    session::{Session, USUAL_BAUD},
};
use oledpi_mock::Picture;

use crate::{
    cable::{Blank, cable, costs, open_port, plug_in},
    cases, decoders,
    workloads::WORKLOADS,
};

/// A real one, to have its length and its kind of bytes.
const KERNEL: &[u8] = include_bytes!("../data/kernel8-134e1b7.img");
const SECOND: Duration = Duration::from_secs(1);

/// A dot that wanders over a patch of noise. No two frames are alike.
fn film(length: usize) -> Vec<Picture> {
    let mut random = Rng::with_seed(1);
    let ground = Picture::from_fn(64, 48, |_, y| y > 8 && random.bool());
    (0..length)
        .map(|at| Picture::from_fn(64, 48, |x, y| ground.is_lit(x, y) || y * 64 + x == at))
        .collect()
}

fn play(session: &mut Session, frames: &[Picture]) -> anyhow::Result<()> {
    let mut pipeline = Pipeline::start(session)?;
    frames.iter().try_for_each(|frame| pipeline.send(session, frame.clone()))?;
    pipeline.flush(session)
}

fn load(session: &mut Session, image: &[u8]) -> anyhow::Result<()> {
    loader::load(session, image, &[], &mut |_, _| {})
}

fn boards_baud() -> u32 {
    cable(|cable| cable.board.baud())
}

/// The frames came in order, and nothing else did.
#[track_caller]
fn assert_shown(frames: &[Picture]) {
    let shown = cable(|cable| cable.shown.clone());
    let first = shown.iter().position(|picture| picture.count_lit() > 0).unwrap();
    assert!(shown[first..] == *frames, "{} pictures for {} frames", shown.len(), frames.len());
}

#[test]
fn changes_are_seven_times_shorter_and_fifty_times_faster() {
    let (mut shorter, mut faster) = (1.0, 1.0);
    for workload in &WORKLOADS {
        let [whole, changes] = costs(&workload.frames());
        assert!(changes.0 <= 1.03 * whole.0, "{}", workload.name);
        (shorter, faster) = (shorter * whole.0 / changes.0, faster * whole.1 / changes.1);
    }
    let root = 1.0 / WORKLOADS.len() as f64;
    assert!(shorter.powf(root) >= 7.0 && faster.powf(root) >= 50.0, "{shorter} {faster}");
}

#[test]
fn noise_costs_next_to_nothing_more_than_frame_and_runs_at_sixty_a_second() {
    let mut random = Rng::with_seed(2);
    for (width, height) in [(32, 16), (128, 64)] {
        let noise: Vec<_> =
            (0..40).map(|_| Picture::from_fn(width, height, |_, _| random.bool())).collect();
        let [whole, changes] = costs(&noise);
        assert!(changes.0 <= 1.03 * whole.0 && changes.1 <= 1.0 / 60.0, "{whole:?} {changes:?}");
    }
}

#[test]
fn any_picture_follows_any_other_exactly_at_every_shape() {
    let offers = Offers { change: true, ..Offers::default() };
    let mut random = Rng::with_seed(3);
    for (words, (width, height)) in [
        ("32x16", (32, 16)),
        ("72x40 oled.rotate=180", (72, 40)),
        ("128x64 oled.rotate=90", (64, 128)),
    ] {
        let _session = plug_in(&format!("oled.panel={words}"));
        let mut old = None::<Picture>;
        for _ in 0..cases(150) {
            let (right, down) = (
                random.isize(-20..20) * random.isize(0..2),
                random.isize(-40..40) * random.isize(0..2),
            );
            let (rarity, pitch) = (1 << random.u32(1..14), random.usize(1..200));
            let new = Picture::from_fn(width, height, |x, y| {
                let moved = |old: &Picture| {
                    old.is_lit(x.wrapping_add_signed(right), y.wrapping_add_signed(down))
                };
                old.as_ref().is_some_and(moved)
                    ^ (random.u32(..rarity) == 0)
                    ^ (pitch < 20 && x % pitch == 0)
            });
            cable(|cable| {
                cable.board.receive((new.line(old.as_ref(), offers) + "\n").as_bytes());
                assert_eq!(
                    (cable.board.take_console(), cable.picture()),
                    ("ok\n".into(), new.clone())
                );
            });
            old = Some(new);
        }
    }
}

#[test]
fn the_manuals_example_of_a_change_works() {
    let manual = include_str!("../../docs/inside/serial-line.md");
    let line = manual.split_once("printf '\\037").unwrap().1.split_once("\\n").unwrap().0;
    let _session = plug_in("");
    cable(|cable| {
        cable.board.receive(format!("\x1f{line}\n").as_bytes());
        assert_eq!(cable.picture(), Picture::from_fn(64, 48, |x, y| (2..12).contains(&x) && y < 8));
    });
}

#[test]
fn the_rate_is_the_fastest_that_the_adapter_and_the_cap_allow() {
    for (adapter, cap, agreed) in [
        (3_000_000, 3_000_000, 921_600),
        (921_600, 500_000, 460_800),
        (460_800, 921_600, 460_800),
        (230_400, 921_600, 230_400),
        (115_200, 921_600, 115_200),
        (921_600, 115_200, 115_200),
    ] {
        let mut session = plug_in("");
        session.most_baud = cap;
        cable(|cable| cable.fastest = adapter);
        play(&mut session, &film(20)).unwrap();
        assert_eq!((session.baud(), boards_baud()), (agreed, agreed));
        assert_shown(&film(20));
    }
}

#[test]
fn an_adapter_that_loses_bytes_only_under_load_is_slowed_down() {
    let mut session = plug_in("");
    cable(|cable| {
        cable.flaw =
            Box::new(|number, byte, baud| (baud <= 230_400 || number % 701 != 0).then_some(byte))
    });
    play(&mut session, &film(400)).unwrap();
    assert_eq!(session.baud(), 230_400);
    assert_shown(&film(400));
}

#[test]
fn the_board_slows_down_when_the_tool_leaves_is_killed_or_is_unplugged() {
    let mut session = plug_in("");
    play(&mut session, &film(3)).unwrap();
    session.idle(5 * SECOND).unwrap();
    assert_eq!(boards_baud(), 921_600);
    drop(session);
    assert_eq!(boards_baud(), USUAL_BAUD);

    let mut session = open_port();
    play(&mut session, &film(3)).unwrap();
    session.write(b"\x1fhalf a line").unwrap();
    std::mem::forget(session);
    cable(|cable| cable.pass(SECOND + SECOND / 10));
    assert!(open_port().run("state").is_ok());

    let mut session = open_port();
    play(&mut session, &film(3)).unwrap();
    cable(|cable| cable.is_plugged_in = false);
    session.idle(SECOND + SECOND / 10).unwrap();
    assert_eq!(boards_baud(), USUAL_BAUD);
}

#[test]
fn a_tool_that_follows_a_killed_one_need_not_wait() {
    let mut session = plug_in("");
    play(&mut session, &film(3)).unwrap();
    std::mem::forget(session);
    let started = cable(|cable| cable.now);
    play(&mut open_port(), &film(3)).unwrap();
    assert!(cable(|cable| cable.now) - started < SECOND / 4);
}

#[test]
fn playing_goes_on_after_a_long_pause_and_after_a_restart() {
    let (session, frames) = (&mut plug_in(""), film(30));
    let mut pipeline = Pipeline::start(session).unwrap();
    for (number, frame) in frames.iter().enumerate() {
        match number {
            10 => cable(|cable| cable.pass(3 * SECOND)),
            20 => pipeline
                .flush(session)
                .map(|()| cable(|cable| cable.board = Harness::new(Blank)))
                .unwrap(),
            _ => {}
        }
        pipeline.send(session, frame.clone()).unwrap();
    }
    pipeline.flush(session).unwrap();
    cable(|cable| cable.shown.retain(|picture| picture.count_lit() > 0));
    assert_shown(&frames);
    assert_eq!(boards_baud(), 921_600);
}

#[test]
fn a_stale_picture_costs_one_whole_frame() {
    let (session, frames) = (&mut plug_in(""), film(3));
    let mut pipeline = Pipeline::start(session).unwrap();
    let mut cost = |frame: &Picture| {
        let before = cable(|cable| cable.sent);
        pipeline.send(session, frame.clone()).and_then(|()| pipeline.flush(session)).unwrap();
        assert_eq!(cable(|cable| cable.picture()), *frame);
        cable(|cable| cable.sent) - before
    };
    let whole = cost(&frames[0]);
    cable(|cable| drop(cable.board.send("text X").take_console()));
    assert!((whole..whole + 50).contains(&cost(&frames[1])));
    assert!(cost(&frames[2]) < 20);
}

/// Changes or drops one byte, somewhere in the next `length`.
fn spoil_one_byte(random: &mut Rng, length: usize) {
    let new = [
        None,
        Some(0),
        Some(b'\n'),
        Some(0x15),
        Some(random.u8(..)),
        Some(random.alphanumeric() as u8),
    ][random.usize(..6)];
    let place = random.usize(1..length);
    cable(|cable| {
        cable.flaw = Box::new(move |number, byte, _| if number == place { new } else { Some(byte) })
    });
}

#[test]
fn damage_anywhere_never_leaves_a_wrong_picture_and_loses_no_frame() {
    let (mut random, frames) = (Rng::with_seed(4), film(40));
    for _ in 0..cases(150) {
        let session = &mut plug_in("");
        spoil_one_byte(&mut random, 1500);
        play(session, &frames).unwrap();
        assert_shown(&frames);
    }
}

#[test]
fn the_standard_kernel_loads_at_over_80_kb_a_second() {
    let image = KERNEL.to_vec();
    load(&mut plug_in(""), &image).unwrap();
    let rate = image.len() as f64 / cable(|cable| cable.now).as_secs_f64();
    assert!(rate > 80_000.0, "{rate} bytes a second");
    assert!(cable(|cable| cable.board.loaded_kernel()) == Some(image));
    assert_eq!(boards_baud(), USUAL_BAUD);
}

#[test]
fn an_image_that_packs_into_a_few_bytes_still_goes_in_pieces_that_are_soon_unpacked() {
    let (image, mut pieces) = (vec![0xFF; 2 << 20], 0);
    loader::load(&mut plug_in(""), &image, &[], &mut |_, count| pieces = count).unwrap();
    assert!(image.len() / pieces <= 256 << 10, "{pieces} pieces");
    assert!(cable(|cable| cable.board.loaded_kernel()) == Some(image));
}

#[test]
fn a_damaged_upload_is_mended_or_not_started() {
    let (mut random, image) = (Rng::with_seed(5), &KERNEL[..6000]);
    let mut mended = 0;
    for _ in 0..cases(40) {
        let session = &mut plug_in("");
        spoil_one_byte(&mut random, 7000);
        let wanted = load(session, image).ok().map(|()| image.to_vec());
        mended += u32::from(wanted.is_some());
        assert!(cable(|cable| cable.board.loaded_kernel()) == wanted);
    }
    // Only damage to the last line, which starts the kernel, is not mended.
    assert!(mended >= cases(40) * 9 / 10);
}

#[test]
fn after_a_cut_upload_or_a_wrong_check_the_old_kernel_goes_on() {
    let image = &KERNEL[..20_000];
    let mut session = plug_in("");
    cable(|cable| cable.flaw = Box::new(|number, byte, _| (number < 9000).then_some(byte)));
    assert!(load(&mut session, image).unwrap_err().to_string().contains("silent"));
    cable(|cable| cable.flaw = Box::new(|_, byte, _| Some(byte)));
    for (length, check) in [(20_000, crc32fast::hash(image)), (0, 0), (u32::MAX, 0)] {
        session.write_line(&request("start", length, &check.to_le_bytes())).unwrap();
        assert!(session.reply(None).unwrap().error.unwrap().contains("CRC-32"));
    }
    assert!(session.run("state").is_ok() && cable(|cable| cable.board.loaded_kernel()).is_none());
}

#[test]
fn the_card_can_turn_the_loader_off_and_the_console_cannot_turn_it_on() {
    let mut session = plug_in("oled.loader=off");
    assert!(load(&mut session, b"kernel").unwrap_err().to_string().contains("oled.loader=off"));
    assert!(session.run("set loader=on").is_err());
    // Files travel in pieces too, so those are taken as long as the card is on.
    for (card, name) in [("off", "piece"), ("off", "start"), ("on", "start")] {
        let mut session = plug_in(&format!("oled.loader=off oled.card={card}"));
        session.write_line(&request(name, 1, &crc32fast::hash(&[0]).to_le_bytes())).unwrap();
        assert_eq!(session.reply(None).unwrap().error.unwrap(), "the loader is off");
    }
}

#[test]
fn no_text_and_no_key_starts_the_loader() {
    let start = request("start", 1, &crc32fast::hash(&[0]).to_le_bytes());
    let mut session = plug_in(&format!("oled.on.a='{}'", &start[1..]));
    session.print(&format!("{start}\n{start}\r{start}\n")).unwrap();
    session.run("key a").unwrap();
    for line in [&start[1..], &format!("text {start}")] {
        assert!(session.run(line).is_err());
    }
    assert_eq!(cable(|cable| cable.board.loaded_kernel()), None);
    session.write_line(&start).unwrap();
    assert_eq!(cable(|cable| cable.board.loaded_kernel()), Some(vec![0]));
}

#[test]
fn the_decoders_withstand_what_the_fuzzer_found_and_more_like_it() {
    let (mut board, mut random) = (Harness::new(Blank), Rng::with_seed(6));
    let corpus: Vec<_> = include_str!("../data/decoders.txt")
        .lines()
        .map(|line| BASE64_STANDARD.decode(line).unwrap())
        .collect();
    corpus.iter().for_each(|input| decoders::feed(&mut board, input));
    for _ in 0..cases(500) {
        let mut input = random.choice(&corpus).unwrap().clone();
        let place = random.usize(..input.len());
        input[place] = random.u8(..);
        decoders::feed(&mut board, &input);
    }
}

#[test]
fn a_matrix_orbital_port_withstands_any_bytes() {
    let (mut board, mut random) =
        (Harness::with_settings(Blank, decoders::AS_A_DISPLAY), Rng::with_seed(7));
    let pieces: [&[u8]; 9] = [
        b"\xFE",
        b"\xFEG",
        b"\xFEN",
        b"\xFEQ",
        b"\xFEJ",
        b"\xFE\xC1",
        b"\x01",
        b"\x15",
        b"\ntype x\n",
    ];
    for _ in 0..cases(300) {
        let mut input = Vec::new();
        for _ in 0..random.usize(..100) {
            input.extend(
                random
                    .choice(pieces)
                    .unwrap()
                    .iter()
                    .copied()
                    .chain(random.bool().then(|| random.u8(..))),
            );
        }
        decoders::feed_the_display(&mut board, &input);
    }
}
