//! The two pads that the manual gives, on the image.

use crate::support::*;

fn run(folder: &Folder, file: &str, options: &str) -> String {
    let file = repository().join(format!("examples/pads/{file}.txt"));
    let output = folder.oledpi(&format!("run {options} --settings")).arg(file).succeeds();
    assert!(!output.contains("warning"), "{output}");
    output
}

#[test]
fn the_waveshare_hat_is_a_pad() {
    let folder = Folder::new();
    let keys = "--send @key~b --send @key~c --send @key~select --send @key~a --send @key~c~down";
    let output = run(&folder, "waveshare", &format!("--board zero2 {keys} --screenshot pad.pbm"));
    assert!(
        output
            .contains("typed on the PC: <ctrl+v>Kind regards,<enter><play_pause><ctrl+shift+m>\n"),
        "{output}"
    );
    assert_eq!(
        read_pbm(folder.path("pad.pbm")),
        read_pbm(repository().join("tests/data/examples/pad-media.pbm"))
    );
}

#[test]
fn the_whole_board_types_turns_lights_sounds_and_shows() {
    let folder = Folder::new();
    let keys = "--send @key~1 --send @turn~2 --send @turn~-1 --send layer~desk --send @key~5 --send beep~440~600 --for 1s";
    let output =
        run(&folder, "18-keys", &format!("--board pi4 {keys} --wav beep.wav --screenshot pad.pbm"));
    for fact in [
        "<kp_7><volume_up><volume_up><volume_down><caps_lock>",
        "LCD [Desk|Caps]",
        "caps lamp on",
        "num lamp off",
        // Which note depends on how busy the PC is. The clocked models hold the pitch.
        "buzzer silent after ",
    ] {
        assert!(output.contains(fact), "{fact}: {output}");
    }
    let picture = read_pbm(folder.path("pad.pbm"));
    let lcd = oledpi_mock::Picture::from_fn(128, 23, |x, y| picture.is_lit(x, 68 + y));
    assert!(picture.height == 64 + 4 + 23 && shows_in(oledpi::display::Font::NARROW, &lcd, "Caps"));
    let wav = std::fs::read(folder.path("beep.wav")).unwrap();
    assert!(wav.starts_with(b"RIFF") && wav.len() > 20_000);
}

#[test]
fn a_character_display_on_six_pins_needs_no_panel_and_a_missing_backpack_is_named() {
    let folder = Folder::new();
    let output = folder
        .oledpi("run --set bus=none~lcd=7,8,25,24,23,18~lcd_size=20x4 --send lcd~Hi\\nthere")
        .succeeds();
    assert!(output.contains("LCD [Hi|there||]"), "{output}");
    folder
        .oledpi("run --set lcd=0x27 --wired lcd=0x3f --send lcd~Hi")
        .fails_with("the backpack does not answer");
}
