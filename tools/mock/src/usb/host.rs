//! A PC's host controller: single packets with their toggles, and requests on endpoint 0.

use super::{Dwc2, Interface, Refusal};

const PACKET_BYTES: usize = 64;

/// A control request.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Request {
    /// Its SETUP packet.
    pub setup: [u8; 8],
    /// What is sent after that, whatever length the SETUP has promised.
    pub data: Vec<u8>,
    /// The PC loses interest after this many packets, the SETUP included.
    pub abandon_after: Option<usize>,
}

impl Request {
    /// The arguments are bmRequestType, bRequest, wValue, wIndex and wLength.
    pub fn new(kind: u8, code: u8, value: u16, index: u16, length: u16) -> Self {
        let [value, index, length] = [value, index, length].map(u16::to_le_bytes);
        let setup = [kind, code, value[0], value[1], index[0], index[1], length[0], length[1]];
        Self { setup, ..Self::default() }
    }

    /// One that sends `data`.
    pub fn with_data(kind: u8, code: u8, value: u16, index: u16, data: &[u8]) -> Self {
        Self { data: data.to_vec(), ..Self::new(kind, code, value, index, data.len() as u16) }
    }

    /// GET_DESCRIPTOR, in American English.
    pub fn descriptor(kind: u8, number: u8, length: u16) -> Self {
        let language = if kind == 3 && number != 0 { 0x0409 } else { 0 };
        Self::new(0x80, 6, u16::from_be_bytes([kind, number]), language, length)
    }

    fn length(&self) -> usize {
        u16::from_le_bytes([self.setup[6], self.setup[7]]).into()
    }
}

/// The answer to a request, or why there is none. One that was abandoned counts as a `Nak`.
pub type Outcome = Result<Vec<u8>, Refusal>;

/// What a step of a request has done.
#[derive(Debug, PartialEq, Eq)]
pub enum Progress {
    /// The device is not ready.
    Waits,
    /// A packet of this length went through.
    Moved(usize),
    /// The request is over.
    Ended(Outcome),
}

#[derive(Clone, Copy)]
enum Stage {
    Setup,
    DataIn,
    DataOut,
    StatusIn,
    StatusOut,
}

struct Transfer {
    request: Request,
    stage: Stage,
    packets: usize,
    answer: Vec<u8>,
}

/// The PC's end of the cable.
#[derive(Default)]
pub struct Host {
    /// The device's interfaces, once they are known. SET_INTERFACE resets their toggles.
    pub interfaces: Vec<Interface>,
    address: u8,
    /// A bit for each OUT endpoint, and from bit 16 on for each IN endpoint.
    toggles: u32,
    transfer: Option<Transfer>,
}

fn toggle_of(endpoint: u8) -> u32 {
    1 << ((endpoint & 0xF) + 16 * (endpoint >> 7))
}

impl Host {
    /// Starts a bus reset.
    pub fn begin_reset(&mut self, device: &mut Dwc2) {
        self.address = 0;
        self.toggles = 0;
        self.transfer = None;
        device.begin_bus_reset();
    }

    /// Ends it.
    pub fn end_reset(&mut self, device: &mut Dwc2) {
        device.end_bus_reset();
    }

    /// Sends one packet.
    pub fn send(&mut self, device: &mut Dwc2, endpoint: u8, bytes: &[u8]) -> Result<(), Refusal> {
        device.take_out(
            self.address,
            endpoint.into(),
            self.toggles & toggle_of(endpoint) != 0,
            bytes,
        )?;
        self.toggles ^= toggle_of(endpoint);
        Ok(())
    }

    /// Asks for one packet. `endpoint` has its bit 7.
    pub fn fetch(&mut self, device: &mut Dwc2, endpoint: u8) -> Outcome {
        let packet = device.give_in(
            self.address,
            (endpoint & 0xF).into(),
            self.toggles & toggle_of(endpoint) != 0,
        )?;
        self.toggles ^= toggle_of(endpoint);
        Ok(packet)
    }

    /// Whether a request is under way.
    pub fn is_asking(&self) -> bool {
        self.transfer.is_some()
    }

    /// Starts a request, in place of any other.
    pub fn ask(&mut self, request: Request) {
        self.transfer =
            Some(Transfer { request, stage: Stage::Setup, packets: 0, answer: Vec::new() });
    }

    /// Tries the request's next packet.
    pub fn advance(&mut self, device: &mut Dwc2) -> Progress {
        let Some(mut transfer) = self.transfer.take() else { return Progress::Waits };
        let progress = match self.exchange(device, &mut transfer) {
            Err(Refusal::Nak) => Progress::Waits,
            Err(refusal) => return Progress::Ended(Err(refusal)),
            Ok(None) => {
                self.follow(transfer.request.setup);
                return Progress::Ended(Ok(transfer.answer));
            }
            Ok(Some(length)) => {
                transfer.packets += 1;
                if transfer.request.abandon_after == Some(transfer.packets) {
                    return Progress::Ended(Err(Refusal::Nak));
                }
                Progress::Moved(length)
            }
        };
        self.transfer = Some(transfer);
        progress
    }

    /// Returns the packet's length, or `None` if it was the status.
    fn exchange(
        &mut self,
        device: &mut Dwc2,
        transfer: &mut Transfer,
    ) -> Result<Option<usize>, Refusal> {
        let Transfer { request, stage, packets, answer } = transfer;
        let (length, next) = match *stage {
            Stage::Setup => {
                device.take_setup(self.address, request.setup)?;
                self.toggles |= toggle_of(0) | toggle_of(0x80);
                let data =
                    if request.setup[0] & 0x80 == 0 { Stage::DataOut } else { Stage::DataIn };
                (8, if request.length() == 0 { Stage::StatusIn } else { data })
            }
            Stage::DataIn => {
                let packet = self.fetch(device, 0x80)?;
                answer.extend(&packet);
                let is_last = packet.len() < PACKET_BYTES || answer.len() >= request.length();
                (packet.len(), if is_last { Stage::StatusOut } else { Stage::DataIn })
            }
            Stage::DataOut => {
                let packet = request.data.chunks(PACKET_BYTES).nth(*packets - 1).unwrap_or(&[]);
                self.send(device, 0, packet)?;
                let is_last =
                    packet.len() < PACKET_BYTES || *packets * PACKET_BYTES >= request.length();
                (packet.len(), if is_last { Stage::StatusIn } else { Stage::DataOut })
            }
            Stage::StatusIn => return self.fetch(device, 0x80).map(|_| None),
            Stage::StatusOut => return self.send(device, 0, &[]).map(|()| None),
        };
        *stage = next;
        Ok(Some(length))
    }

    /// What a request that has succeeded changes at this end.
    fn follow(&mut self, setup: [u8; 8]) {
        match setup {
            [0, 5, address, ..] => self.address = address,
            [0, 9, ..] => self.toggles = 0,
            [2, 1, 0, 0, endpoint, ..] => self.toggles &= !toggle_of(endpoint),
            [1, 11, _, _, number, ..] => {
                let interface =
                    self.interfaces.iter().filter(|interface| interface.number == number);
                for endpoint in interface.flat_map(|interface| &interface.endpoints) {
                    self.toggles &= !toggle_of(endpoint.address);
                }
            }
            _ => {}
        }
    }
}
