//! What a PC learns from a configuration descriptor.

/// An interface of a device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interface {
    /// Its number.
    pub number: u8,
    /// Its class, subclass and protocol.
    pub class: [u8; 3],
    /// Its endpoints.
    pub endpoints: Vec<Endpoint>,
}

/// An endpoint of an interface.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Endpoint {
    /// Bit 7 is set if it sends to the PC.
    pub address: u8,
    /// 2 is bulk, and 3 is interrupt.
    pub kind: u8,
    /// Its longest packet.
    pub packet_size: u16,
    /// How often it is polled, in milliseconds.
    pub interval: u8,
}

/// The interfaces in a whole configuration descriptor.
pub fn interfaces(mut bytes: &[u8]) -> Vec<Interface> {
    let mut interfaces: Vec<Interface> = Vec::new();
    while let Some((descriptor, rest)) =
        bytes.first().and_then(|&length| bytes.split_at_checked(length.max(1).into()))
    {
        match (descriptor, interfaces.last_mut()) {
            (&[_, 4, number, _, _, class, subclass, protocol, _], _) => {
                interfaces.push(Interface {
                    number,
                    class: [class, subclass, protocol],
                    endpoints: Vec::new(),
                })
            }
            (&[_, 5, address, kind, low, high, interval], Some(interface)) => {
                let packet_size = u16::from_le_bytes([low, high]);
                interface.endpoints.push(Endpoint {
                    address,
                    kind: kind & 3,
                    packet_size,
                    interval,
                });
            }
            _ => {}
        }
        bytes = rest;
    }
    interfaces
}
