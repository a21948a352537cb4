//! What an image says of itself.

use anyhow::{Result, ensure};

const MARK: &[u8] = b"OLEDPI\0";
const RUNTIME_MARK: &[u8] = b"RUNTIME\0";
const LARGEST_KERNEL: usize = 17 << 20;

/// That of an oledpi kernel.
pub struct Header {
    /// That of the whole image, if it tells.
    length: Option<usize>,
    /// Whether it has a console and a loader.
    pub has_runtime: bool,
    pub can_write_the_card: bool,
}

impl Header {
    pub fn of(image: &[u8]) -> Option<Self> {
        if image.get(8..15) != Some(MARK) {
            return Self::of_an_early_release(image);
        }
        let length = u32::from_le_bytes(*image[4..].first_chunk()?) as usize;
        let has_runtime = image.get(16..24) == Some(RUNTIME_MARK);
        Some(Self { length: Some(length), has_runtime, can_write_the_card: has_runtime })
    }

    pub fn check_whole(&self, image: &[u8]) -> Result<()> {
        let length = self.length.unwrap_or(0);
        ensure!(
            image.len() >= length,
            "it is cut short: it has {} of its {length} bytes",
            image.len()
        );
        Ok(())
    }

    /// Up to 134e1b7 there was no header, so those kernels are known by their messages.
    fn of_an_early_release(image: &[u8]) -> Option<Self> {
        let holds = |text: &str| image.windows(text.len()).any(|bytes| bytes == text.as_bytes());
        (image.len() <= LARGEST_KERNEL && holds("SDA is stuck low") && holds("STACK FULL")).then(
            || Self {
                length: None,
                has_runtime: holds("only the card can turn the loader on"),
                can_write_the_card: holds("settings.txt"),
            },
        )
    }
}
