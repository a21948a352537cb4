//! I2C transfers, from what was written to BSC1.

/// A transfer that has ended.
pub struct Message {
    pub address: u8,
    pub read: bool,
    pub bytes: Vec<u8>,
}

pub struct Bsc {
    address: u8,
    length: usize,
    divider: u32,
    delays: u32,
    /// Bytes written before the start.
    queued: Vec<u8>,
    /// With the length that it was started with.
    running: Option<(Message, usize)>,
}

impl Default for Bsc {
    fn default() -> Self {
        Self {
            address: 0,
            length: 0,
            divider: 1500,
            delays: 0x30_0030,
            queued: Vec::new(),
            running: None,
        }
    }
}

impl Bsc {
    /// Returns the transfers that this access ends.
    pub fn access(&mut self, offset: u64, write: bool, value: u32) -> Vec<Message> {
        let mut ended = Vec::new();
        match (offset, write) {
            (0x00, true) => {
                let (start, clear) = (value & 0x8080 == 0x8080, value & 0x30 != 0);
                if start || clear {
                    ended.extend(self.running.take().map(|(message, _)| message));
                }
                if clear {
                    self.queued.clear();
                }
                if start {
                    let bytes = std::mem::take(&mut self.queued);
                    let message = Message { address: self.address, read: value & 1 == 1, bytes };
                    self.running = Some((message, self.length));
                }
            }
            (0x08, true) => self.length = value as usize & 0xFFFF,
            (0x0C, true) => self.address = value as u8 & 0x7F,
            (0x10, _) => match &mut self.running {
                Some((message, _)) if message.read != write => message.bytes.push(value as u8),
                None if write && self.queued.len() < 16 => self.queued.push(value as u8),
                _ => {}
            },
            (0x14, true) => self.divider = value & 0xFFFE,
            (0x18, true) => self.delays = value,
            _ => {}
        }
        let complete = self.running.take_if(|(message, length)| message.bytes.len() >= *length);
        ended.extend(complete.map(|(message, _)| message));
        ended
    }

    fn divider(&self) -> u32 {
        if self.divider == 0 { 32_768 } else { self.divider }
    }

    pub fn scl_hz(&self, core_hz: u32) -> u32 {
        core_hz / self.divider()
    }

    /// Whether both edge delays are under half a clock period, as they must be.
    pub fn delays_fit(&self) -> bool {
        (self.delays >> 16).max(self.delays & 0xFFFF) < self.divider() / 2
    }

    pub fn is_busy(&self) -> bool {
        self.running.is_some()
    }
}
