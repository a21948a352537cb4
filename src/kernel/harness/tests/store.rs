//! A program's own bytes.

use super::{super::card::FakeCard, cards::*, *};
use crate::kernel::Error;

fn keeper() -> Harness<Keeper> {
    let mut harness = Harness::new(Keeper::default());
    assert!(harness.program().0.is_empty() && harness.board.card.writes.is_empty());
    harness.send("keep 1").wait(seconds(0.5)).board.card.writes.clear();
    harness
}

#[test]
fn many_stores_cost_one_write_within_half_a_second_and_the_same_bytes_none() {
    let mut harness = keeper();
    (1..=30).for_each(|length| _ = harness.send(&format!("keep {length}")).wait(seconds(0.01)));
    assert_eq!(harness.wait(seconds(0.2)).board.card.writes.len(), 1);
    assert_eq!(harness.send("keep 30").wait(seconds(5.0)).board.card.writes.len(), 1);
    assert_eq!(harness.power_cycle(Keeper::default()).program().0, noise(30, 30));
}

#[test]
fn a_store_is_written_before_a_reboot_or_a_load() {
    let load = oledpi_host::line::loader::requests(b"next").join("\n");
    for exit in ["reboot", &load] {
        let mut harness = keeper();
        harness.send("keep 7").receive(format!("{exit}\n").as_bytes());
        assert_eq!(harness.board.exits.len(), 1);
        assert_eq!(boot_from(harness.board.card, Keeper::default(), "").program().0, noise(7, 7));
    }
}

#[test]
fn what_cannot_be_kept_is_told_once_and_kept_when_it_can_be() {
    let mut harness = keeper();
    assert_eq!(harness.reply("keep 4097").unwrap_err(), "store takes at most 4096 bytes");
    harness.board.card.is_pulled = true;
    (2..30).for_each(|length| _ = harness.send(&format!("keep {length}")).wait(seconds(1.0)));
    assert_eq!(
        harness
            .take_console()
            .matches("warning: the program's bytes were not kept: no card")
            .count(),
        1
    );
    // By now the last store has failed too, so only another try can keep it.
    harness.wait(seconds(30.0)).board.card.is_pulled = false;
    assert_eq!(
        harness.wait(seconds(10.0)).power_cycle(Keeper::default()).program().0,
        noise(29, 29)
    );

    let mut harness = Harness::with_settings(Keeper::default(), "oled.card=off");
    assert!(harness.send("keep 5").wait(seconds(1.0)).take_console().contains("oled.card is off"));
    assert_eq!(harness.send("app main").program().0, noise(5, 5));
    assert_eq!((harness.board.card.reads, harness.board.card.writes.len()), (0, 0));
}

/// Counts its starts on the card.
#[derive(Default)]
struct Counter(Option<Result<u8, Error>>);

impl Program for Counter {
    fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
        let starts = context.try_load().map(|bytes| bytes.first().map_or(1, |count| count + 1));
        context.store(&[starts.unwrap_or(1)]);
        self.0 = Some(starts);
        Ok(())
    }

    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }
}

#[test]
fn a_failed_load_is_no_first_run_and_nothing_is_written_over_what_it_missed() {
    let mut harness = Harness::new(Counter::default());
    assert_eq!(harness.power_cycle(Counter::default()).program().0, Some(Ok(2)));
    let card = FakeCard { is_pulled: true, ..harness.wait(seconds(1.0)).board.card.clone() };
    let mut harness = boot_from(card, Counter::default(), "");
    assert!(matches!(harness.program().0, Some(Err(_))));
    harness.board.card.is_pulled = false;
    assert!(harness.wait(seconds(60.0)).take_console().contains("could not be loaded"));
    assert_eq!(harness.board.card.writes, []);
    assert_eq!(harness.send("app main").program().0, Some(Ok(3)));
    assert_eq!(harness.power_cycle(Counter::default()).program().0, Some(Ok(4)));
}

#[test]
fn after_a_failed_load_a_card_that_holds_nothing_is_still_written_but_a_damaged_file_is_not() {
    let card = FakeCard { is_pulled: true, ..FakeCard::default() };
    let mut harness = boot_from(card, Counter::default(), "");
    harness.board.card.is_pulled = false;
    harness.wait(seconds(11.0));
    assert_eq!(harness.power_cycle(Counter::default()).program().0, Some(Ok(2)));

    let damaged = noise(70_144, 1);
    let mut harness = Harness::with_files(Counter::default(), "", &[("oledpi.dat", &damaged)]);
    assert!(harness.wait(seconds(60.0)).take_console().contains("oledpi.dat is damaged"));
    assert!(harness.file("oledpi.dat").unwrap() == damaged);
}

#[test]
fn version_1_of_the_format_is_read() {
    let slot = |counter: u8, text: &[u8]| {
        let checked = [&[counter, 0, 0, 0, text.len() as u8, 0, 0, 0], text].concat();
        let mut slot =
            [&b"oledpi\0\x01"[..], &crc32fast::hash(&checked).to_le_bytes(), &checked].concat();
        slot.resize(4608, 0);
        slot
    };
    let file = [slot(7, b"older"), std::vec![0; 65_536 - 4608], slot(8, b"newer")].concat();
    assert_eq!(
        Harness::with_files(Keeper::default(), "", &[("oledpi.dat", &file)]).program().0,
        b"newer"
    );
}
