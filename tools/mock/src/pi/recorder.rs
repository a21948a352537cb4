//! Writes down what passes on the wires.

use std::io::{self, Write};

use super::waveform::Waveform;
use crate::capture::Transfer;

type File = Box<dyn Write + Send>;

/// A capture of the panel's bus and a waveform of the pins, either or both. The default is neither.
#[derive(Default)]
pub struct Recorder {
    capture: Option<File>,
    waveform: Option<Waveform>,
    /// The SPI transfer to the panel so far.
    open_transfer: Option<Transfer>,
    /// The first write that failed.
    error: Option<io::Error>,
}

impl Recorder {
    /// Records a [capture](crate::capture) and a VCD waveform in these files.
    pub fn new(capture: Option<File>, waveform: Option<File>) -> io::Result<Self> {
        Ok(Self { capture, waveform: waveform.map(Waveform::new).transpose()?, ..Self::default() })
    }

    /// Completes the files. It fails if any part of one could not be written.
    pub fn finish(&mut self) -> io::Result<()> {
        self.end_transfer();
        self.error.take().map_or(Ok(()), Err)?;
        self.capture.take().map_or(Ok(()), |mut file| file.flush())?;
        self.waveform.take().map_or(Ok(()), Waveform::finish)
    }

    pub(super) fn draw(&mut self, draw: impl FnOnce(&mut Waveform) -> io::Result<()>) {
        let result = self.waveform.as_mut().map_or(Ok(()), draw);
        self.note(result);
    }

    /// A command or data byte reached the panel over SPI.
    pub(super) fn word(&mut self, is_data: bool, byte: u8) {
        match (is_data, &mut self.open_transfer) {
            (true, Some(Transfer::Data(bytes))) | (false, Some(Transfer::Commands(bytes))) => {
                bytes.push(byte)
            }
            (true, _) => self.begin(Transfer::Data(vec![byte])),
            (false, _) => self.begin(Transfer::Commands(vec![byte])),
        }
    }

    pub(super) fn begin(&mut self, transfer: Transfer) {
        self.end_transfer();
        self.open_transfer = Some(transfer);
    }

    pub(super) fn end_transfer(&mut self) {
        if let (Some(transfer), Some(file)) = (self.open_transfer.take(), &mut self.capture) {
            let result = writeln!(file, "{transfer}");
            self.note(result);
        }
    }

    fn note(&mut self, result: io::Result<()>) {
        self.error = self.error.take().or(result.err());
    }
}
