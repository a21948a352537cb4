//! Replaces files without losing any of the user's, and puts those back.
//!
//! What is not ours is kept for ever, as `NAME.bak`, `NAME.bak2` and so on. Of our own there is one earlier
//! copy, `NAME.prev`.

use std::{
    fs,
    path::{Path, PathBuf},
};

use anyhow::{Context, Result};

use super::{
    files::{backups, find, free_backup_name, read_if_there, sync, write_all_or_none},
    ledger::{self, Entry, Ledger, looks_like_ours},
};

fn place(folder: &Path, name: &str) -> PathBuf {
    find(folder, name).unwrap_or_else(|| folder.join(name))
}

fn earlier_copy(path: &Path) -> PathBuf {
    path.with_added_extension("prev")
}

/// Returns the backups that it made. The ledger goes on the card only if `is_a_card`.
pub fn replace(
    folder: &Path,
    files: &[(&str, Vec<u8>)],
    mut ledger: Ledger,
    is_a_card: bool,
) -> Result<Vec<PathBuf>> {
    let (mut copies, mut new_files) = (Vec::new(), Vec::new());
    for (name, contents) in files {
        let path = place(folder, name);
        let old = read_if_there(&path)?;
        if old.as_ref() == Some(contents) {
            continue;
        }
        let mut original = ledger.0.get(*name).map(|entry| entry.original.clone());
        if let Some(old) = old {
            let is_ours = ledger.has(name, &old);
            let copy = if is_ours { earlier_copy(&path) } else { free_backup_name(&path) };
            // Someone who has put the original back by hand has started afresh.
            let is_gone = |original: &Option<String>| {
                original.as_ref().is_some_and(|name| !folder.join(name).exists())
            };
            if !is_ours && original.as_ref().is_none_or(is_gone) {
                original = Some(copy.file_name().map(|name| name.to_string_lossy().into_owned()));
            }
            copies.push((copy, old));
        }
        ledger.0.insert(
            (*name).to_owned(),
            Entry { check: crc32fast::hash(contents), original: original.flatten() },
        );
        new_files.push((path, &contents[..]));
    }
    let ledger = is_a_card.then(|| (place(folder, ledger::NAME), ledger.to_bytes()));
    let first = copies.iter().chain(&ledger).map(|(path, contents)| (path.clone(), &contents[..]));
    write_all_or_none(&Vec::from_iter(first.chain(new_files)))?;
    Ok(copies.into_iter().map(|(path, _)| path).collect())
}

/// Returns a line about each thing that it did. If it is cut short, it can be run again.
pub fn restore(folder: &Path, ledger: &Ledger, is_a_card: bool) -> Result<Vec<String>> {
    let mut report = Vec::new();
    for (name, entry) in &ledger.0 {
        let path = place(folder, name);
        let original = entry.original.as_ref().map(|original| folder.join(original));
        if let Some(missing) = original.as_ref().filter(|original| !original.exists()) {
            report.push(format!("Left {name} as it is, since {} is gone", missing.display()));
            continue;
        }
        let failure = || format!("cannot restore {}", path.display());
        if let Some(edited) = read_if_there(&path)?.filter(|contents| !ledger.has(name, contents)) {
            let copy = free_backup_name(&path);
            write_all_or_none(&[(copy.clone(), &edited)])?;
            report.push(format!("Kept your {name} as {}", copy.display()));
        }
        if let Some(original) = original {
            fs::rename(&original, &path).with_context(failure)?;
            report.push(format!("Put back {name} from {}", original.display()));
        } else if path.exists() {
            fs::remove_file(&path).with_context(failure)?;
            report.push(format!("Removed {name}, which was not there before"));
        }
        let _may_be_none = fs::remove_file(earlier_copy(&path));
        let ours = backups(&path)
            .filter(|backup| fs::read(backup).is_ok_and(|contents| looks_like_ours(&contents)));
        report.extend(ours.map(|backup| {
            format!("{} is from oledpi's time, and can be deleted", backup.display())
        }));
    }
    if let Some(path) = find(folder, ledger::NAME).filter(|_| is_a_card) {
        fs::remove_file(&path).with_context(|| format!("cannot remove {}", path.display()))?;
    }
    sync(folder).map(|()| report)
}
