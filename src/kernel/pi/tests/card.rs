//! Both SD controllers' drivers, against the mock's cards.

use oledpi_mock::sd::{Card, CardFault, Generation};

use super::*;
use crate::{
    board::tests::SOCS,
    kernel::{fat::Volume, harness::card::FakeCard},
};

fn card(generation: Generation, fault: Option<CardFault>) -> Card {
    card_with(generation, fault, "contrast = 7\n")
}

fn card_with(generation: Generation, fault: Option<CardFault>, settings: &str) -> Card {
    let mut formatted = FakeCard::default();
    Volume::mount(&mut formatted).unwrap().replace("settings.txt", settings.as_bytes()).unwrap();
    let mut card = Card::default();
    (card.sectors, card.generation, card.fault) = (formatted.sectors, generation, fault);
    card
}

fn boot(soc: Soc, words: &str, card: Option<Card>) -> Rig {
    Rig::new(
        soc,
        format!("app=terminal card=on {words}").trim(),
        |chip| drop(chip.sd.slot.swap(card)),
        no_program,
    )
}

impl Rig {
    fn settings_file(&self) -> String {
        let sectors = self.chip().sd.slot.card().unwrap().sectors.clone();
        let mut card = FakeCard { sectors, ..FakeCard::default() };
        let (volume, mut bytes) = (&mut Volume::mount(&mut card).unwrap(), [0; 512]);
        let file = volume.find("settings.txt").unwrap().unwrap();
        volume.read(&file, 0, &mut bytes[..file.length as usize]).unwrap();
        String::from_utf8_lossy(&bytes[..file.length as usize]).into()
    }

    #[track_caller]
    fn save_fails_soon(&mut self, cause: &str) {
        let (started, reply) = (self.now(), self.send("save"));
        assert!(reply.contains("error: ") && reply.contains(cause), "{cause}: {reply}");
        assert!(self.now() - started < 2500 * MS);
    }
}

#[test]
fn every_kind_of_card_is_read_and_written_only_when_asked() {
    for soc in SOCS {
        for generation in [Generation::First, Generation::Standard, Generation::HighCapacity] {
            let mut rig = boot(soc, "", Some(card(generation, None)));
            assert!(
                rig.banner.contains("card: FAT16, 64 MiB") && !rig.banner.contains("warning"),
                "{}",
                rig.banner
            );
            assert!(rig.send("state").contains("contrast: 7"));
            rig.send("set sleep=3");
            assert_eq!(rig.chip().sd.slot.card().unwrap().writes, 0);
            assert!(rig.send("save").ends_with("ok\n"));
            assert_eq!(rig.settings_file(), "contrast = 7\nsleep = 3\n");
        }
    }
}

#[test]
fn a_missing_or_dead_card_costs_a_warning_and_not_the_first_picture() {
    let first_picture = |rig: &Rig| {
        String::from(rig.banner.lines().find(|line| line.starts_with("first")).unwrap())
    };
    for soc in SOCS {
        let usual = first_picture(&boot(soc, "", Some(card(Generation::First, None))));
        for (card, cause) in [
            (None, "no card answers"),
            (Some(card(Generation::HighCapacity, Some(CardFault::Dead))), "may be dead"),
        ] {
            let mut rig = boot(soc, "", card);
            assert!(rig.banner.contains(cause) && rig.now() < 2500 * MS, "{}", rig.banner);
            assert_eq!(first_picture(&rig), usual);
            rig.save_fails_soon(cause);
        }
    }
}

#[test]
fn a_card_that_fails_is_pulled_or_is_swapped_is_named_and_nothing_is_lost() {
    for soc in SOCS {
        let mut rig = boot(soc, "", Some(card(Generation::HighCapacity, None)));
        rig.send("set sleep=3");
        for (fault, cause) in [
            (CardFault::Failing, "reports an error"),
            (CardFault::Forgetful, "did not keep"),
            (CardFault::Noisy, "damaged on its way"),
            (CardFault::Dead, "may be dead"),
        ] {
            rig.chip().sd.slot.card_mut().unwrap().fault = Some(fault);
            rig.save_fails_soon(cause);
        }
        let mut first = rig.chip().sd.slot.swap(None).unwrap();
        rig.save_fails_soon("pulled out");
        let mut other = card(Generation::HighCapacity, None);
        (other.serial_number, first.fault) = (2, None);
        rig.chip().sd.slot.swap(Some(other));
        rig.save_fails_soon("swapped");
        assert_eq!(rig.chip().sd.slot.swap(Some(first)).unwrap().writes, 0);
        assert!(rig.send("save").ends_with("ok\n"));
        assert_eq!(rig.settings_file(), "contrast = 7\nsleep = 3\n");
    }
}

#[test]
fn a_card_may_take_two_seconds_to_start_and_lose_two_commands_in_a_row() {
    for soc in SOCS {
        let mut late = card(Generation::HighCapacity, None);
        late.late_by = Duration::from_millis(1900);
        let mut rig = boot(soc, "", Some(late));
        assert!(!rig.banner.contains("warning"), "{}", rig.banner);
        rig.chip().sd.slot.card_mut().unwrap().late_by = Duration::ZERO;
        rig.send("set sleep=3");
        for (lost, reply) in [(3, "pulled out\n"), (2, "ok\n")] {
            rig.chip().sd.slot.card_mut().unwrap().lost_transfers = lost;
            assert!(rig.send("save").ends_with(reply), "{lost}");
        }
        assert_eq!(rig.settings_file(), "contrast = 7\nsleep = 3\n");
    }
}

#[test]
fn a_card_that_has_been_out_unnoticed_is_first_spoken_to_slowly() {
    for soc in SOCS {
        let mut rig = boot(soc, "", Some(card(Generation::HighCapacity, None)));
        let pulled = rig.chip().sd.slot.swap(None);
        rig.chip().sd.slot.swap(pulled);
        rig.send("set sleep=3");
        assert!(rig.send("save").ends_with("ok\n"));
    }
}

#[test]
fn a_cm4_is_told_that_its_emmc_is_no_card() {
    let as_a_cm4 = |chip: &mut Chip| chip.firmware.revision = 0xB0_3140;
    let rig = Rig::new(Soc::Bcm2711, "card=on", as_a_cm4, no_program);
    assert!(rig.banner.contains("eMMC cannot be used"), "{}", rig.banner);
}

#[test]
fn during_a_slow_write_keys_are_kept_usb_is_answered_and_the_watchdog_is_fed() {
    for soc in SOCS {
        // Enough sectors for two slow ones, which together are longer than the watchdog waits.
        let slow = card_with(Generation::HighCapacity, Some(CardFault::Slow), &"#\n".repeat(4200));
        let mut rig = boot(soc, "keys=a:5 usb=on watchdog=on", Some(slow));
        rig.enumerate();
        rig.send("set sleep=30");
        rig.chip().access_ns = 2000;
        let (started, enumerations) = (rig.now(), rig.pc().enumerations);
        rig.chip().gpio.contacts.extend(
            (1..=20)
                .map(|tap| (5, None, started + tap * 100 * MS..started + (tap * 100 + 30) * MS)),
        );
        rig.pc().reset();
        let reply = rig.send("save");
        assert!(reply.contains("\nok\n"));
        assert!(rig.now() - started > 6000 * MS && rig.pc().enumerations > enumerations);
        assert!(rig.chip().feeds.windows(2).all(|pair| pair[1] - pair[0] < 5000 * MS));
        rig.run(200 * MS);
        assert_eq!((reply + &rig.take_console()).matches("key a down").count(), 20);
    }
}

#[test]
fn a_program_that_loads_at_its_start_does_not_keep_the_panel_dark_for_a_dead_card() {
    struct Loader;
    impl Program for Loader {
        fn event(&mut self, _: Event<'_>, context: &mut Context<'_>) -> Outcome {
            context.load();
            Ok(())
        }

        fn draw(&self, _: &mut Frame) -> Outcome {
            Ok(())
        }
    }
    let [dead, good] = [Some(CardFault::Dead), None].map(|fault| {
        let insert =
            |chip: &mut Chip| drop(chip.sd.slot.swap(Some(card(Generation::First, fault))));
        let rig = Rig::new(Soc::Bcm2837, "card=on", insert, |_| Some(Loader));
        assert_eq!(rig.now() > 2000 * MS, fault.is_some());
        String::from(rig.banner.lines().find(|line| line.starts_with("first")).unwrap())
    });
    assert_eq!(dead, good);
}
