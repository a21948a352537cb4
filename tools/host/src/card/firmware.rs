//! The Pi's boot firmware, which is not ours to ship.

use std::{
    fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::{Context, Result, ensure};

use super::files::{Files, find};
use crate::system::Scratch;

const ORIGIN: &str = "https://github.com/raspberrypi/firmware/tree/stable/boot";
const DEBIAN_FOLDER: &str = "usr/lib/raspi-firmware";

const PI3: [&str; 3] = ["bootcode.bin", "start.elf", "fixup.dat"];

/// Each board, the files that it needs, and those that it is known to have booted without.
const BOARDS: [(&str, &[&str], &[&str]); 5] = [
    ("Pi 3", &PI3, &[]),
    ("Zero 2 W", &PI3, &["bcm2710-rpi-zero-2-w.dtb"]),
    ("Pi 4", &["start4.elf", "fixup4.dat", "bcm2711-rpi-4-b.dtb"], &[]),
    ("Pi 400", &["start4.elf", "fixup4.dat", "bcm2711-rpi-400.dtb"], &[]),
    ("CM4", &["start4.elf", "fixup4.dat", "bcm2711-rpi-cm4.dtb"], &[]),
];

/// Files that only work with their partner from the same release stand together.
const SETS: [&[&str]; 8] = [
    &["bootcode.bin"],
    &["start.elf", "fixup.dat"],
    &["start4.elf", "fixup4.dat"],
    &["bcm2710-rpi-zero-2-w.dtb"],
    &["bcm2711-rpi-4-b.dtb"],
    &["bcm2711-rpi-400.dtb"],
    &["bcm2711-rpi-cm4.dtb"],
    &["LICENCE.broadcom"],
];

pub fn names() -> impl Iterator<Item = &'static str> {
    SETS.into_iter().flatten().copied()
}

/// Takes each set from the first of `folders` that has it whole, or else that has a part of it.
pub fn gather(folders: &[PathBuf]) -> Result<Files> {
    let mut files = Files::new();
    for set in SETS {
        let count =
            |folder: &&PathBuf| set.iter().filter(|name| find(folder, name).is_some()).count();
        let Some(folder) = folders.iter().rev().max_by_key(count) else { break };
        for (name, path) in set.iter().filter_map(|&name| Some((name, find(folder, name)?))) {
            files.push((
                name,
                fs::read(&path).with_context(|| format!("cannot read {}", path.display()))?,
            ));
        }
    }
    Ok(files)
}

fn missing<'a>(needed: &[&'a str], files: &Files) -> Vec<&'a str> {
    let has =
        |name: &str| files.iter().any(|(found, contents)| *found == name && !contents.is_empty());
    needed.iter().copied().filter(|name| !has(name)).collect()
}

pub fn boots_any_board(files: &Files) -> bool {
    BOARDS.iter().any(|(_, needed, _)| missing(needed, files).is_empty())
}

/// Which boards will boot, and what the others lack.
pub fn verdict(files: &Files) -> String {
    let lacks = BOARDS.map(|(board, needed, advised)| {
        (board, missing(needed, files).join(", "), missing(advised, files).join(", "))
    });
    let mut lines =
        Vec::from(lacks.each_ref().map(|(board, needed, advised)| match (&**needed, &**advised) {
            ("", "") => format!("{board}: will boot"),
            ("", _) => format!("{board}: will probably boot, but {advised} is advised"),
            _ => format!("{board}: will not boot, missing {needed}"),
        }));
    lines.push("Pi 5, 500 and CM5: not supported, and will stay dark".to_owned());
    if lacks.iter().any(|(_, needed, advised)| !needed.is_empty() || !advised.is_empty()) {
        lines.push(format!("Get missing files from {ORIGIN}\nor a Raspberry Pi OS card, and name their folder with --firmware."));
    }
    lines.join("\n")
}

/// The folder with Debian's `raspi-firmware`: installed, cached, or now downloaded into the cache.
pub fn from_debian(may_download: bool) -> Result<PathBuf> {
    let cache = crate::system::cache_folder().context("there is no home folder")?;
    let unpacked = cache.join("raspi-firmware");
    if let Some(folder) = [Path::new("/"), &unpacked]
        .map(|root| root.join(DEBIAN_FOLDER))
        .into_iter()
        .find(|folder| folder.is_dir())
    {
        return Ok(folder);
    }
    ensure!(may_download, "it is not installed");
    ensure!(Path::new("/etc/debian_version").exists(), "this system is not Debian");
    fs::create_dir_all(&cache)?;
    let work = Scratch::inside(&cache)?;
    download(work.path())?;
    fs::rename(work.path().join("unpacked"), &unpacked)?;
    Ok(unpacked.join(DEBIAN_FOLDER))
}

/// Has apt fetch the package with lists of its own. That needs no root and changes nothing, where
/// installing it would hook into a PC's kernel updates.
fn download(work: &Path) -> Result<()> {
    let run = |program: &str, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).current_dir(work).output();
        let output = output.with_context(|| format!("cannot run {program}"))?;
        ensure!(
            output.status.success(),
            "{program} failed: {}",
            String::from_utf8_lossy(&output.stderr).trim()
        );
        Ok(String::from_utf8_lossy(&output.stdout).into_owned())
    };
    let sources = run(
        "apt-get",
        &["indextargets", "--no-release-info", "--format", "$(REPO_URI) $(RELEASE)"],
    )?;
    // The plain suite, not its -updates or -security.
    let is_main_archive = |source: &&str| {
        source.contains("/debian/ ")
            && source.rsplit(' ').next().is_some_and(|suite| !suite.contains('-'))
    };
    let source = sources.lines().find(is_main_archive).context("apt has no Debian source")?;
    eprintln!("Downloading Debian's raspi-firmware...");
    fs::write(work.join("sources.list"), format!("deb {source} non-free-firmware\n"))?;
    fs::create_dir_all(work.join("lists/partial"))?;

    let here = work.display();
    let private = [
        format!("-oDir::Etc::SourceList={here}/sources.list"),
        format!("-oDir::Etc::SourceParts={here}/none"),
        format!("-oDir::State::Lists={here}/lists"),
        format!("-oDir::Cache={here}"),
    ];
    let private = private.each_ref().map(String::as_str);
    run("apt-get", &[&private[..], &["update"]].concat())?;
    run("apt-get", &[&private[..], &["download", "raspi-firmware"]].concat())?;
    let mut entries =
        fs::read_dir(work)?.flatten().map(|entry| entry.file_name().to_string_lossy().into_owned());
    let package = entries.find(|name| name.ends_with(".deb")).context("apt fetched nothing")?;
    run("dpkg-deb", &["--extract", &package, "unpacked"]).map(drop)
}
