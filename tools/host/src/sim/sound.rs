//! What the buzzer has played, as a WAV file.

use std::{path::Path, time::Duration};

use anyhow::{Context, Result};
use hound::{SampleFormat, WavSpec, WavWriter};
use oledpi_mock::Tone;

const RATE: u32 = 44_100;
const LOUDNESS: i16 = 6000;
const LONGEST_PAUSE: Duration = Duration::from_secs(5);

/// It starts with the first tone. Each is a clean square wave of the pitch that was measured.
pub fn write_wav<'a>(tones: impl Iterator<Item = &'a Tone>, path: &Path) -> Result<()> {
    let samples_in = |time: Duration| 0..(time.as_secs_f64() * f64::from(RATE)) as u32;
    let write = || {
        let spec = WavSpec {
            channels: 1,
            sample_rate: RATE,
            bits_per_sample: 16,
            sample_format: SampleFormat::Int,
        };
        let mut file = WavWriter::create(path, spec)?;
        let mut last_end = None;
        for tone in tones {
            let pause = tone.start.saturating_sub(last_end.replace(tone.end).unwrap_or(tone.start));
            samples_in(pause.min(LONGEST_PAUSE)).try_for_each(|_| file.write_sample(0i16))?;
            for sample in samples_in(tone.end - tone.start) {
                let is_high = (f64::from(sample) * tone.hz() / f64::from(RATE)).fract() < 0.5;
                file.write_sample(if is_high { LOUDNESS } else { -LOUDNESS })?;
            }
        }
        file.finalize()
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}
