//! What the layers above know of USB.

use core::fmt;

/// The vendor and product ids by which a PC knows a device.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UsbId {
    /// The VID.
    pub vendor: u16,
    /// The PID.
    pub product: u16,
}

impl UsbId {
    /// One of those that pid.codes sets aside for private testing. It is not unique, and must not be on
    /// a device that is passed on.
    pub const FOR_TESTING: Self = Self { vendor: 0x1209, product: 0x0001 };
    /// The same for `oled.usb=bios`, since Windows remembers a device's interfaces by its id.
    pub const FOR_TESTING_WITH_A_BIOS: Self = Self { product: 0x0002, ..Self::FOR_TESTING };
    /// Each set of interfaces has a default of its own: by whether there is a second port, and then by
    /// whether the keyboard is first.
    #[doc(hidden)]
    pub const DEFAULTS: [[Self; 2]; 2] = [
        [Self::FOR_TESTING, Self::FOR_TESTING_WITH_A_BIOS],
        [
            Self { product: 0x0003, ..Self::FOR_TESTING },
            Self { product: 0x0004, ..Self::FOR_TESTING },
        ],
    ];
}

/// What a PC is shown.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct UsbLayout {
    pub id: UsbId,
    /// Some BIOSes look for a keyboard only at interface 0. Otherwise the serial port has that.
    pub keyboard_is_first: bool,
    /// A serial port that is no console.
    pub has_second_port: bool,
}

impl fmt::Display for UsbId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:04x}:{:04x}", self.vendor, self.product)
    }
}

/// How far USB has got.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum UsbStage {
    /// The controller is being set up.
    #[default]
    Starting,
    /// The controller is ready, but no PC has been heard.
    Powered,
    /// A PC has reset the bus.
    Reset,
    /// The PC has given the board an address.
    Addressed,
    /// The serial port and the keyboard are there.
    Configured,
    /// This board cannot be a device, or its controller does not answer.
    Failed,
}

impl fmt::Display for UsbStage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Starting => "starting",
            Self::Powered => "powered",
            Self::Reset => "reset by the PC",
            Self::Addressed => "addressed",
            Self::Configured => "configured",
            Self::Failed => "failed",
        })
    }
}

#[derive(Clone, Copy, Default)]
pub struct UsbStatus {
    pub stage: UsbStage,
    /// The PC sleeps, or the cable is out: the controller cannot tell which.
    pub is_suspended: bool,
}

/// The keys that are down, by their HID usages. 0 is none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct KeyReport {
    /// Ctrl, Shift, Alt and GUI from bit 0 on, and then those on the right.
    pub modifiers: u8,
    pub keys: [u8; 6],
    pub media: u16,
    /// The mouse's left, right and middle, from bit 0 on.
    pub buttons: u8,
    /// Right, down, and the turns of the upright and the sideways wheel. It counts once.
    pub motion: [i8; 4],
}

impl KeyReport {
    /// Less all that `other` has, and any motion.
    pub fn without(self, other: Self) -> Self {
        let mut kept = self.keys.into_iter().filter(|key| *key != 0 && !other.keys.contains(key));
        Self {
            modifiers: self.modifiers & !other.modifiers,
            keys: [(); 6].map(|()| kept.next().unwrap_or(0)),
            media: if self.media == other.media { 0 } else { self.media },
            buttons: self.buttons & !other.buttons,
            motion: [0; 4],
        }
    }

    /// As the keyboard, the media keys and the mouse send it. The last two start with their ids.
    pub fn to_bytes(self) -> ([u8; 8], [u8; 3], [u8; 6]) {
        let ([a, b, c, d, e, f], [low, high]) = (self.keys, self.media.to_le_bytes());
        let [x, y, wheel, pan] = self.motion.map(i8::cast_unsigned);
        ([self.modifiers, 0, a, b, c, d, e, f], [1, low, high], [2, self.buttons, x, y, wheel, pan])
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct KeyboardStatus {
    /// `None` unless a PC is there and awake. After any break it is another number, and all keys are up.
    pub listener: Option<u32>,
    /// The PC has yet to take the last report.
    pub is_busy: bool,
    /// Num, Caps and Scroll Lock, from bit 0 on.
    pub lamps: u8,
    pub is_in_a_bios: bool,
}
