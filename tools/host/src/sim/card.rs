//! The card in the simulator's slot. QEMU's own has the data, and the mock's checks the rules and has
//! the faults.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result, ensure};
use oledpi_mock::sd::{Card, Sd};

use super::{CardEvent, machine::Machine};
use crate::card::{SETTINGS, image};

pub struct CardImage {
    /// `None` for a new one, which lasts as long as the run.
    pub path: Option<PathBuf>,
    /// Its `settings.txt`, or else nothing.
    pub settings: Vec<u8>,
    /// A file for a new one.
    pub font: Option<(String, Vec<u8>)>,
}

impl CardImage {
    /// `settings` are written onto it. With neither, the slot is empty.
    pub fn new(path: Option<&Path>, settings: Option<Vec<u8>>) -> Result<Option<Self>> {
        let Some(path) = path else {
            return Ok(settings.map(|settings| Self { path: None, settings, font: None }));
        };
        let name = path.display();
        let facts = fs::metadata(path)
            .with_context(|| format!("cannot use the card {name}; `oledpi sd {name}` makes one"))?;
        ensure!(facts.is_file(), "the card {name} is not an image file");
        ensure!(
            facts.len().is_power_of_two(),
            "QEMU takes only a card whose size is a power of two; run: truncate -s {} {name}",
            facts.len().next_power_of_two().max(1 << 20)
        );
        if let Some(settings) = &settings {
            image::write(path, SETTINGS, settings)
                .with_context(|| format!("cannot write {SETTINGS} into {name}"))?;
        }
        Ok(Some(Self {
            path: Some(std::path::absolute(path)?),
            settings: image::read(path, SETTINGS).unwrap_or_default(),
            font: None,
        }))
    }

    /// The file for QEMU. A new one is made in `folder`.
    pub(super) fn file(&self, folder: &Path) -> Result<PathBuf> {
        if let Some(path) = &self.path {
            return Ok(path.clone());
        }
        let path = folder.join("card.img");
        fs::write(&path, image::build(&vec![(SETTINGS, self.settings.clone())])?)?;
        self.font.iter().try_for_each(|(name, bytes)| image::write(&path, name, bytes))?;
        Ok(path)
    }
}

impl Machine {
    pub fn work_the_card(&mut self, event: CardEvent) -> Result<()> {
        let sd = self.bench.device_mut::<Sd>().filter(|_| self.has_a_card);
        let slot =
            &mut sd.context("the slot is empty; add --card FILE.img or --settings FILE")?.slot;
        match event {
            CardEvent::Pull => drop(slot.swap(None)),
            CardEvent::Insert => drop(slot.swap(Some(Card::default()))),
            CardEvent::Fault(fault) => {
                slot.card_mut().context("the card has been pulled")?.fault = fault
            }
        }
        Ok(())
    }
}
