//! The kernel that `build.rs` has built.

use std::path::Path;

use anyhow::Result;
use oledpi_host::kernel::Kernel;

static ELF: &[u8] = include_bytes!(env!("OLEDPI_KERNEL_ELF"));

/// The kernel in `file`, or else the standard one.
pub fn load_kernel(file: Option<&Path>) -> Result<Kernel> {
    file.map_or_else(|| Kernel::from_bytes(ELF.to_vec()), Kernel::read)
}
