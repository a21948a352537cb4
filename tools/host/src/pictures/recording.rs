//! Records the panel as an animated GIF, a frame for each change.

use std::{
    fs::File,
    io::BufWriter,
    path::Path,
    time::{Duration, Instant},
};

use anyhow::{Context, Result};
use oledpi_mock::Picture;

const PALETTE: [u8; 6] = [0x08, 0x0A, 0x10, 0x8F, 0xDC, 0xFF];
/// Browsers slow anything shorter down to a tenth of a second.
const SHORTEST_FRAME: Duration = Duration::from_millis(20);

pub struct Recording {
    encoder: gif::Encoder<BufWriter<File>>,
    scale: usize,
    /// A frame is written once its duration is known.
    showing: Option<(Picture, Instant)>,
}

impl Recording {
    pub fn create(path: &Path, (width, height): (usize, usize), scale: usize) -> Result<Self> {
        let file =
            File::create(path).with_context(|| format!("cannot write {}", path.display()))?;
        let (width, height) = ((width * scale) as u16, (height * scale) as u16);
        let mut encoder = gif::Encoder::new(BufWriter::new(file), width, height, &PALETTE)?;
        encoder.set_repeat(gif::Repeat::Infinite)?;
        Ok(Self { encoder, scale, showing: None })
    }

    /// The recording starts at the first picture that is not dark.
    pub fn observe(&mut self, picture: Picture) -> Result<()> {
        let is_news = match &self.showing {
            Some((shown, since)) => *shown != picture && since.elapsed() >= SHORTEST_FRAME,
            None => picture.count_lit() > 0,
        };
        if is_news { self.replace(picture) } else { Ok(()) }
    }

    pub fn finish(mut self, last: Picture) -> Result<()> {
        if self.showing.as_ref().is_none_or(|(shown, _)| *shown != last) {
            self.replace(last.clone())?;
        }
        self.replace(last)?;
        self.encoder.into_inner()?.into_inner()?;
        Ok(())
    }

    fn replace(&mut self, next: Picture) -> Result<()> {
        if let Some((picture, since)) = self.showing.replace((next, Instant::now())) {
            let picture = picture.scaled(self.scale);
            let indices: Vec<u8> = picture.pixels().iter().map(|&lit| u8::from(lit)).collect();
            let (width, height) = (picture.width as u16, picture.height as u16);
            let mut frame = gif::Frame::from_indexed_pixels(width, height, indices, None);
            let hundredths = (since.elapsed().max(SHORTEST_FRAME).as_millis() + 5) / 10;
            frame.delay = hundredths.try_into().unwrap_or(u16::MAX);
            self.encoder.write_frame(&frame)?;
        }
        Ok(())
    }
}
