//! Cards that dosfstools and mtools make and judge, and the tool on a harness's console.

use core::{cell::RefCell, time::Duration};
use std::{
    collections::BTreeMap,
    format, fs,
    os::unix::fs::FileExt,
    process::Command,
    string::{String, ToString},
    thread_local, vec,
    vec::Vec,
};

use oledpi_host::session::{Link, Session};

use super::{super::card::FakeCard, *};

pub const START: u32 = 64;
pub type Files = BTreeMap<String, Vec<u8>>;

pub fn noise(length: usize, seed: u64) -> Vec<u8> {
    let mut bytes = vec![0; length];
    fastrand::Rng::with_seed(seed).fill(&mut bytes);
    bytes
}

/// The first partition of a card, in a file.
pub struct Partition {
    folder: tempfile::TempDir,
    cluster_bytes: usize,
}

impl Partition {
    pub fn new(bits: u32, files: &[(&str, &[u8])]) -> Self {
        let (sectors, kibibytes) = if bits == 16 { (2, 6000) } else { (1, 34_000) };
        let this = Self::formatted(&format!("-F {bits}"), sectors, kibibytes);
        files.iter().for_each(|(name, contents)| this.add(name, contents));
        this
    }

    /// `options` are those of mkfs.vfat, which may warn.
    pub fn formatted(options: &str, cluster_sectors: usize, kibibytes: u32) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let this = Self { folder, cluster_bytes: 512 * cluster_sectors };
        this.run(&format!("mkfs.vfat -C {options} -s {cluster_sectors} card {kibibytes} 2>&1"));
        this
    }

    pub fn run(&self, line: &str) -> String {
        let mut shell = Command::new("sh");
        shell
            .args(["-c", &format!("PATH=$PATH:/usr/sbin:/sbin; {line}")])
            .current_dir(&self.folder);
        let output = shell.output().unwrap();
        let printed = String::from_utf8_lossy(&output.stdout).to_string();
        assert!(output.stderr.is_empty(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
        printed
    }

    pub fn add(&self, name: &str, contents: &[u8]) {
        fs::write(self.folder.path().join("new"), contents).unwrap();
        self.run(&format!("mcopy -i card new '::{name}'"));
    }

    pub fn free_bytes(&self) -> usize {
        let listing = self.run("mdir -i card");
        let line = listing.lines().find(|line| line.ends_with("bytes free")).unwrap();
        line.replace(|c: char| !c.is_ascii_digit(), "").parse().unwrap()
    }

    /// Leaves no more than so many clusters free, each between two files.
    pub fn fill(self, holes: usize) -> Self {
        let size = self.cluster_bytes;
        let files = format!(
            "for n in $(seq {holes}); do for kind in a b; do yes $n | head -c {size} >part/$n.$kind; done; done"
        );
        if holes > 0 {
            self.run(&format!("mkdir part; {files}; mmd -i card ::part; mcopy -i card $(ls part/* | sort -V) ::part"));
        }
        // Its entry may take a cluster too.
        self.add("filler", &[]);
        fs::write(self.folder.path().join("new"), vec![0; self.free_bytes()]).unwrap();
        self.run("mcopy -o -i card new ::filler");
        if holes > 0 {
            self.run("mdel -i card '::part/*.a'");
        }
        assert_eq!(self.free_bytes(), holes * size);
        self
    }

    pub fn card(&self) -> FakeCard {
        let bytes = fs::read(self.folder.path().join("card")).unwrap();
        let mut table = [0; 512];
        table[450] = 0x0C;
        table[454..462].copy_from_slice(
            [START, bytes.len() as u32 / 512].map(u32::to_le_bytes).as_flattened(),
        );
        table[510..].copy_from_slice(&[0x55, 0xAA]);
        let sectors = (START..)
            .zip(bytes.as_chunks().0.iter().copied())
            .filter(|(_, sector)| *sector != [0; 512]);
        FakeCard { sectors: sectors.chain([(0, table)]).collect(), ..FakeCard::default() }
    }

    pub fn apply(&self, writes: &[(u32, [u8; 512])]) {
        let file = fs::File::options().write(true).open(self.folder.path().join("card")).unwrap();
        writes.iter().for_each(|(number, sector)| {
            file.write_all_at(sector, 512 * u64::from(number - START)).unwrap()
        });
    }

    /// All but the filler, as mtools reads them.
    pub fn files(&self) -> Files {
        self.run("rm -rf out; mkdir out; mcopy -i card '::*.*' out; mtype -i card '::part/*.*' >out/part 2>/dev/null");
        let entries = fs::read_dir(self.folder.path().join("out")).unwrap().map(Result::unwrap);
        entries
            .map(|entry| {
                (entry.file_name().into_string().unwrap(), fs::read(entry.path()).unwrap())
            })
            .collect()
    }

    pub fn complaints(&self) -> Vec<String> {
        // It warns of any small FAT32.
        let report = self.run("fsck.vfat -n card 2>warnings; ! grep -v -e FAT32.acc -e 65525 -e some.systems warnings >&2");
        assert!(report.starts_with("fsck.fat "), "{report}");
        let is_a_complaint = |line: &&str| {
            !["fsck.fat ", "card: ", "Leaving"].iter().any(|start| line.starts_with(start))
        };
        report
            .lines()
            .filter(is_a_complaint)
            .filter(|line| !line.is_empty())
            .map(Into::into)
            .collect()
    }
}

pub fn boot_from<P: Program + 'static>(card: FakeCard, program: P, words: &str) -> Harness<P> {
    let card = FakeCard { writes: Vec::new(), ..card };
    boot(FakeBoard { card, ..FakeBoard::default() }, program, &format!("oled.card=on {words}"))
}

thread_local! {
    // A session's link must be `Send`, which a harness is not.
    static BOARD: RefCell<Option<Harness<Probe>>> = const { RefCell::new(None) };
}

struct Cable;

impl Link for Cable {
    fn write(&mut self, bytes: &[u8]) -> anyhow::Result<()> {
        BOARD.with_borrow_mut(|board| _ = board.as_mut().unwrap().receive(bytes));
        Ok(())
    }

    fn read(&mut self, _: Duration) -> anyhow::Result<Vec<u8>> {
        Ok(BOARD.with_borrow_mut(|board| board.as_mut().unwrap().take_console().into()))
    }

    fn silence(&self, _: Duration, _: bool) -> String {
        "silence".into()
    }
}

impl Harness<Probe> {
    pub(super) fn with_the_tool<T>(
        &mut self,
        work: impl FnOnce(&mut Session) -> anyhow::Result<T>,
    ) -> Result<T, String> {
        self.take_console();
        BOARD.set(Some(core::mem::replace(self, Harness::new(Probe::default()))));
        let outcome = work(&mut Session::new(Cable, Duration::from_secs(60)));
        *self = BOARD.take().unwrap();
        outcome.map_err(|error| format!("{error:#}"))
    }

    pub(super) fn put(&mut self, name: &str, contents: impl AsRef<[u8]>) -> Result<(), String> {
        self.with_the_tool(|session| {
            oledpi_host::line::files::put(session, name, contents.as_ref(), &mut |_, _, _| {})
                .map(drop)
        })
    }

    pub(super) fn get(&mut self, name: &str) -> Result<Vec<u8>, String> {
        self.with_the_tool(|session| {
            oledpi_host::line::files::get(session, name, &mut |_, _, _| {})
        })
    }
}

/// Stores what `keep` is given, and remembers what it has loaded at its start.
#[derive(Default)]
pub struct Keeper(pub Vec<u8>);

impl Program for Keeper {
    fn event(&mut self, event: Event<'_>, context: &mut Context<'_>) -> Outcome {
        match event {
            Event::Start => self.0 = context.load().into(),
            Event::Command(_, seed) => {
                self.0 = noise(seed.parse()?, seed.parse()?);
                context.store(&self.0);
            }
            _ => {}
        }
        Ok(())
    }

    fn draw(&self, _: &mut Frame) -> Outcome {
        Ok(())
    }

    fn commands(&self) -> &'static [Usage] {
        const { &[Usage::new("keep", "LENGTH", "store that much noise")] }
    }
}
