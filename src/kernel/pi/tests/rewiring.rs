use super::*;
use crate::board::{Gpio, Pull};

const INPUT: u32 = 0;
const OUTPUT: u32 = 1;
const ALT0: u32 = 4;

#[test]
fn pins_can_change_places_and_are_let_go() {
    let mut rig = Rig::standard("dc=24 reset=25 led=4 keys=a:5 adc=gpio6");
    let functions = |rig: &Rig, pins: [usize; 6]| pins.map(|pin| rig.chip().gpio.function(pin));
    assert!(rig.send("set dc=5 reset=4 led=24 keys=a:6 adc=none").ends_with("ok\n"));
    assert_eq!(
        functions(&rig, [4, 5, 6, 24, 25, 10]),
        [OUTPUT, OUTPUT, INPUT, OUTPUT, INPUT, ALT0]
    );
    // A bus that nobody needs any more gives its pins up.
    assert!(rig.send("set bus=i2c reset=none led=10").ends_with("ok\n"));
    assert_eq!(functions(&rig, [2, 4, 5, 24, 10, 11]), [ALT0, INPUT, INPUT, INPUT, OUTPUT, INPUT]);
    assert!(rig.send("set bus=spi led=2").ends_with("ok\n"));
    assert_eq!(functions(&rig, [2, 3, 5, 8, 10, 11]), [OUTPUT, INPUT, OUTPUT, ALT0, ALT0, ALT0]);
    assert!(rig.send("i2c scan").ends_with("error: gpio2 is already in use by the LED\n"));
}

#[test]
fn a_set_that_wants_a_pin_of_the_programs_names_it_and_changes_nothing() {
    let main =
        |board: &mut Board| board.input(Gpio::pin::<12>(), Pull::Up).ok().and(Noise::every(1000));
    let mut rig = Rig::new(Soc::Bcm2837, "keys=a:5", |_| {}, main);
    let before = rig.send("info");
    for words in ["led=4 dc=12", "keys=a:6,b:12 led=5", "reset=12 dc=24"] {
        let reply = rig.send(&format!("set {words}"));
        assert!(reply.ends_with(": gpio12 is already in use by the program\n"), "{reply}");
        assert_eq!(rig.send("info"), before);
        assert_eq!(
            [4, 6, 24, 25, 18].map(|pin| rig.chip().gpio.function(pin)),
            [INPUT, INPUT, INPUT, OUTPUT, OUTPUT]
        );
        rig.touch(5, 20 * MS);
        rig.run(50 * MS);
        assert_eq!(rig.take_console(), "key a down\nkey a up\n");
        assert!(rig.send("text x").ends_with("ok\n"));
    }
}

#[test]
fn a_new_clock_does_not_reset_the_panel() {
    let mut rig = Rig::standard("bus=i2c reset=4");
    rig.chip().gpio.rises.clear();
    rig.send("set i2c_hz=100k");
    rig.send("text x");
    let chip = rig.chip();
    assert_eq!((chip.bsc.div, chip.gpio.rises.len()), (2500, 0));
}
