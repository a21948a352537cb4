//! The images that were last sent to a board. It probably runs one of them, and then needs only the difference.

use std::{fs, path::PathBuf, time::SystemTime};

use crate::system;

const MOST_IMAGES: usize = 8;

/// The newest first.
fn files() -> Vec<PathBuf> {
    let entries = system::cache_folder().and_then(|cache| cache.join("kernels").read_dir().ok());
    let mut files =
        Vec::from_iter(entries.into_iter().flatten().flatten().map(|entry| entry.path()));
    let age = |file: &PathBuf| {
        SystemTime::now().duration_since(file.metadata().ok()?.modified().ok()?).ok()
    };
    files.sort_by_cached_key(age);
    files
}

pub fn images() -> Vec<Vec<u8>> {
    files().iter().filter_map(|file| fs::read(file).ok()).collect()
}

/// If this fails, the next load is only slower.
pub fn keep(image: &[u8]) {
    let Some(folder) = system::cache_folder().map(|cache| cache.join("kernels")) else { return };
    let file = folder.join(format!("{:08x}.img", crc32fast::hash(image)));
    let _ = fs::create_dir_all(&folder).and_then(|()| fs::write(file, image));
    files().iter().skip(MOST_IMAGES).for_each(|old| _ = fs::remove_file(old));
}
