//! Control requests, right and wrong.

use std::{format, vec::Vec};

use oledpi_mock::usb::{Outcome, Refusal, Request};

use super::{MS, Rig};

impl Rig {
    fn ask(&mut self, request: Request) -> Outcome {
        self.pc().ask(request);
        self.run_until(|rig| rig.pc().is_idle());
        self.pc().outcomes.pop().unwrap()
    }
}

#[test]
fn the_keyboard_answers_what_a_bios_asks() {
    let mut rig = Rig::plugged_in("");
    let get = |code, value| Request::new(0xA1, code, value, 2, 8);
    assert_eq!([2, 3].map(|code| rig.ask(get(code, 0)).unwrap()), [[0], [1]]);
    assert_eq!(rig.ask(get(1, 0x100)).unwrap(), [0; 8]);
    for set in [
        Request::new(0x21, 0x0A, 125 << 8, 2, 0),
        Request::new(0x21, 0x0B, 0, 2, 0),
        Request::with_data(0x21, 9, 0x200, 2, &[5]),
    ] {
        rig.ask(set).unwrap();
    }
    assert_eq!(
        [get(2, 0), get(3, 0), get(1, 0x200)].map(|request| rig.ask(request).unwrap()),
        [[125], [0], [5]]
    );
    assert_eq!(rig.ask(Request::descriptor(6, 0, 10)), Err(Refusal::Stall));
}

#[test]
fn halts_and_new_configurations_keep_the_toggles_in_step() {
    let mut rig = Rig::plugged_in("");
    let data = rig.pc().host.interfaces[1].endpoints.clone();
    for round in 0..6 {
        rig.send_on_usb(&format!("text {}", "x".repeat(40 * round + 1)));
        for address in data.iter().map(|endpoint| u16::from(endpoint.address)) {
            rig.ask(Request::new(2, 3, 0, address, 0)).unwrap();
            assert_eq!(rig.ask(Request::new(0x82, 0, 0, address, 2)).unwrap(), [1, 0]);
            rig.ask(Request::new(2, 1, 0, address, 0)).unwrap();
            rig.send_on_usb("clear");
        }
        for request in [Request::new(1, 11, 0, 1, 0), Request::new(0, 9, 1, 0, 0)] {
            rig.ask(request).unwrap();
            rig.send_on_usb("clear");
        }
    }
}

/// Mostly near to a real one, since those reach the most code.
fn any_request(random: &mut fastrand::Rng) -> Request {
    let mut field = |likely: &[u16]| {
        if random.u8(..8) == 0 { random.u16(..) } else { likely[random.usize(..likely.len())] }
    };
    let kind = field(&[0, 1, 2, 0x21, 0x80, 0x80, 0x81, 0x82, 0xA1]) as u8;
    let code = field(&[0, 1, 2, 3, 5, 6, 6, 7, 8, 9, 10, 11, 0x20, 0x21, 0x22]) as u8;
    let value = field(&[0, 0, 1, 2, 0x100, 0x200, 0x300, 0x302, 0x309, 0xF00, 0x2100, 0x2200]);
    let index = field(&[0, 1, 2, 3, 4, 15, 0x80, 0x81, 0x82, 0x83, 0x84, 0x85, 0x8F, 0x409]);
    let length = field(&[0, 0, 0, 0, 1, 2, 7, 8, 63, 64, 65, 128, 256, 257]);
    let sent = field(&[length, length, length, length / 2, length.saturating_add(1)]).min(400);
    let mut request = Request::new(kind, code, value, index, length);
    request.data = Vec::from_iter((0..sent).map(|_| random.u8(..)));
    // A PC cannot know what a request that changes something has done if it does not see it through.
    request.abandon_after = (kind & 0xE0 != 0 && random.u8(..5) == 0).then(|| random.usize(1..3));
    request
}

#[test]
fn any_request_gets_an_answer_or_a_stall_and_the_console_survives() {
    let rounds: u64 = std::env::var("OLEDPI_FUZZ").map_or(1, |factor| factor.parse().unwrap());
    let (mut rig, mut answers, mut stalls) = (Rig::plugged_in(""), 0, 0);
    for seed in 0..4 * rounds {
        let mut random = fastrand::Rng::with_seed(seed);
        let requests = Vec::from_iter((0..1000).map(|_| any_request(&mut random)));
        requests.iter().for_each(|request| rig.pc().ask(request.clone()));
        rig.pc().port.to_board.extend("help\n".repeat(20).bytes());
        rig.run_until(|rig| rig.pc().is_idle());
        let outcomes = core::mem::take(&mut rig.pc().outcomes);
        assert_eq!(outcomes.len(), requests.len());
        for (request, outcome) in requests.iter().zip(outcomes) {
            let most = u16::from_le_bytes([request.setup[6], request.setup[7]]);
            match outcome {
                Ok(answer) if answer.len() <= most.into() => answers += 1,
                Err(Refusal::Stall) => stalls += 1,
                Err(Refusal::Nak) if request.abandon_after.is_some() => {}
                other => panic!("seed {seed}: {request:x?}: {other:x?}"),
            }
        }
        rig.pc().reset();
        rig.enumerate();
        rig.run(50 * MS);
        rig.pc().port.from_board.clear();
        assert!(rig.send_on_usb("\x15led on").ends_with("led on\nok\n"));
    }
    assert!(answers > 100 && stalls > 100);
}
