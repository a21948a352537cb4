pub mod linux;
mod pi;
mod process;
mod text;
mod usbredir;

use std::{
    path::{Path, PathBuf},
    thread,
    time::{Duration, Instant},
};

use oledpi_mock::Picture;
pub use pi::*;
pub use process::*;
pub use text::*;

/// Only a failing test waits this long. On a busy host, a whole kernel takes a minute to pass QEMU's UART.
pub const PATIENCE: Duration = Duration::from_secs(300);

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

pub fn example(name: &str) -> PathBuf {
    let builds = Path::new(env!("CARGO_TARGET_TMPDIR"));
    oledpi_host::kernel::examples::build(name, "test-kernel", builds).unwrap()
}

pub fn noise((width, height): (usize, usize), seed: u64) -> Picture {
    let mut random = fastrand::Rng::with_seed(seed);
    Picture::from_fn(width, height, |_, _| random.bool())
}

pub fn read_pbm(path: impl AsRef<Path>) -> Picture {
    Picture::all_from_pbm(&std::fs::read(path).unwrap()).unwrap().remove(0)
}

/// Looks until what it sees is `wanted`.
#[track_caller]
pub fn eventually<T: std::fmt::Debug>(
    mut look: impl FnMut() -> T,
    wanted: impl Fn(&T) -> bool,
) -> T {
    let deadline = Instant::now() + PATIENCE;
    loop {
        let seen = look();
        if wanted(&seen) {
            return seen;
        }
        assert!(Instant::now() < deadline, "gave up waiting, with {seen:?}");
        thread::sleep(Duration::from_millis(10));
    }
}

/// Whether the linker has moved the sequence in tests/kernels/erratum.s out of harm's way.
pub fn has_erratum_patch(elf: &Path) -> bool {
    String::from_utf8_lossy(&std::fs::read(elf).unwrap()).contains("__CortexA53843419_")
}
