//! A card in memory.

use std::{collections::BTreeMap, vec::Vec};

use crate::{
    board::sd::{SdError, Sector},
    kernel::{Error, service::hardware::CardSlot},
};

#[derive(Clone)]
pub struct FakeCard {
    /// Those that are missing hold zeros.
    pub sectors: BTreeMap<u32, Sector>,
    /// Every write, in order.
    pub writes: Vec<(u32, Sector)>,
    pub reads: u64,
    pub is_pulled: bool,
}

/// An empty FAT16 file system of 64 MiB.
impl Default for FakeCard {
    fn default() -> Self {
        const START: u32 = 2048;
        const SECTORS: u32 = 1 << 17;
        const FAT_SECTORS: u8 = 128;
        let [mut table, mut boot, mut fat] = [[0; 512]; 3];
        table[450] = 0x0E;
        table[454..462].copy_from_slice([START, SECTORS].map(u32::to_le_bytes).as_flattened());
        // Sectors of 512 bytes, 4 to a cluster, 1 reserved; 2 FATs; 512 entries; a hard disk.
        boot[11..23].copy_from_slice(&[0, 2, 4, 1, 0, 2, 0, 2, 0, 0, 0xF8, FAT_SECTORS]);
        boot[32..36].copy_from_slice(&SECTORS.to_le_bytes());
        for sector in [&mut table, &mut boot] {
            sector[510..].copy_from_slice(&[0x55, 0xAA]);
        }
        fat[..4].copy_from_slice(&[0xF8, 0xFF, 0xFF, 0xFF]);
        let sectors = [
            (0, table),
            (START, boot),
            (START + 1, fat),
            (START + 1 + u32::from(FAT_SECTORS), fat),
        ];
        Self { sectors: sectors.into(), writes: Vec::new(), reads: 0, is_pulled: false }
    }
}

impl CardSlot for FakeCard {
    fn open_card(&mut self) -> Result<u32, Error> {
        if self.is_pulled { Err(Error::Other(SdError::NoAnswer.message())) } else { Ok(1) }
    }

    fn read_sector(&mut self, number: u32, sector: &mut Sector) -> Result<(), Error> {
        self.reads += 1;
        *sector = self.sectors.get(&number).copied().unwrap_or([0; _]);
        Ok(())
    }

    fn write_sector(&mut self, number: u32, sector: &Sector) -> Result<(), Error> {
        self.writes.push((number, *sector));
        self.sectors.insert(number, *sector);
        Ok(())
    }
}
