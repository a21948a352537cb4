//! A whole card in a file: an MBR and one FAT32 partition.

use std::{
    fs::File,
    io::{Cursor, Read, Write},
    path::Path,
};

use anyhow::{Context, Result};
use fatfs::{
    Date, DateTime, FatType, FileSystem, FormatVolumeOptions, FsOptions, Time, TimeProvider,
};

use super::{Files, partition::Partition};

const SIGNATURE: &[u8; 4] = b"OLED";
const SIGNATURE_AT: usize = 440;
const SECTOR: usize = 512;
/// FAT32 needs at least 33 MiB.
const IMAGE_BYTES: usize = 64 << 20;
const PARTITION_START: usize = 1 << 20;
const FAT32_LBA: u8 = 0x0C;

pub fn build(files: &Files) -> Result<Vec<u8>> {
    let mut image = vec![0; IMAGE_BYTES];
    write_partition_table(&mut image);
    let mut partition = Cursor::new(&mut image[PARTITION_START..]);
    let options =
        FormatVolumeOptions::new().fat_type(FatType::Fat32).bytes_per_cluster(SECTOR as u32);
    fatfs::format_volume(&mut partition, options)?;
    partition.set_position(0);
    let volume = FileSystem::new(partition, FsOptions::new().time_provider(&FixedDate))?;
    for (name, contents) in files {
        volume
            .root_dir()
            .create_file(name)?
            .write_all(contents)
            .with_context(|| format!("no room for {name}"))?;
    }
    // Counting the free clusters has their number written down.
    volume.stats()?;
    volume.unmount()?;
    Ok(image)
}

/// An MBR with one active partition. The Pi reads only its type and its sectors.
fn write_partition_table(image: &mut [u8]) {
    let sectors = |bytes: usize| ((bytes / SECTOR) as u32).to_le_bytes();
    let entry = [
        [0x80, 0, 0, 0],
        [FAT32_LBA, 0, 0, 0],
        sectors(PARTITION_START),
        sectors(IMAGE_BYTES - PARTITION_START),
    ];
    image[SIGNATURE_AT..][..4].copy_from_slice(SIGNATURE);
    image[446..][..16].copy_from_slice(entry.as_flattened());
    image[510..SECTOR].copy_from_slice(&[0x55, 0xAA]);
}

/// Whether `build` made it.
pub fn is_ours(image: &[u8]) -> bool {
    image.get(SIGNATURE_AT..).is_some_and(|rest| rest.starts_with(SIGNATURE))
}

/// A file in the first partition of any image.
pub fn read(image: &Path, name: &str) -> Option<Vec<u8>> {
    let volume =
        FileSystem::new(Partition::first_of(File::open(image).ok()?).ok()?, FsOptions::new())
            .ok()?;
    let mut contents = Vec::new();
    volume.root_dir().open_file(name).ok()?.read_to_end(&mut contents).ok()?;
    Some(contents)
}

pub fn write(image: &Path, name: &str, contents: &[u8]) -> Result<()> {
    let partition = Partition::first_of(File::options().read(true).write(true).open(image)?)?;
    let volume = FileSystem::new(partition, FsOptions::new().time_provider(&FixedDate))?;
    let mut file = volume.root_dir().create_file(name)?;
    file.write_all(contents).and_then(|()| file.truncate())?;
    drop(file);
    Ok(volume.unmount()?)
}

/// FAT's first day, so that the same files always make the same image.
#[derive(Debug)]
struct FixedDate;

impl TimeProvider for FixedDate {
    fn get_current_date(&self) -> Date {
        Date { year: 1980, month: 1, day: 1 }
    }

    fn get_current_date_time(&self) -> DateTime {
        DateTime {
            date: self.get_current_date(),
            time: Time { hour: 0, min: 0, sec: 0, millis: 0 },
        }
    }
}
