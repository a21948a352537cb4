//! Which of a PC's serial ports leads to a board.

use anyhow::{Result, bail, ensure};
use oledpi::board::UsbId;
use serialport::{SerialPortInfo, SerialPortType, UsbPortInfo};

/// On macOS, a maker's driver gives its adapter a second name beside Apple's.
const MAKERS_NAMES: [&str; 3] =
    ["/dev/cu.SLAB_USBtoUART", "/dev/cu.wchusbserial", "/dev/cu.PL2303"];

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    pub name: String,
    /// The board's serial number, if the port is the board's own.
    pub board: Option<String>,
}

fn usb(port: &SerialPortInfo) -> Option<&UsbPortInfo> {
    match &port.port_type {
        // macOS lists each name twice, and the `tty.` one waits for a carrier.
        SerialPortType::UsbPort(usb) if !port.port_name.starts_with("/dev/tty.") => Some(usb),
        _ => None,
    }
}

/// The id may be the user's own, and Windows puts its driver's name in place of ours. So the form of
/// a Pi's serial number counts too.
fn board(usb: &UsbPortInfo) -> Option<String> {
    let number = usb.serial_number.as_deref()?.to_ascii_lowercase();
    let is_a_pis = number.len() == 16
        && u64::from_str_radix(&number, 16)
            .is_ok_and(|number| matches!(number >> 32, 0 | 0x1000_0000));
    let has_our_id =
        UsbId::DEFAULTS.as_flattened().contains(&UsbId { vendor: usb.vid, product: usb.pid });
    let has_no_name = usb.manufacturer.as_deref().is_none_or(|name| name == "Microsoft");
    (usb.product.as_deref() == Some("oledpi") || has_no_name && (has_our_id || is_a_pis))
        .then_some(number)
}

/// A console's interfaces are among a board's first four. Some systems give a port's first, and some its second.
fn is_orbital(port: &SerialPortInfo) -> bool {
    usb(port).is_some_and(|usb| board(usb).is_some() && usb.interface >= Some(4))
}

/// Each port on USB, and what it is.
pub fn describe(ports: &[SerialPortInfo]) -> Vec<(String, String)> {
    let of_consoles = on_usb(ports).into_iter().map(|Choice { name, board }| {
        (
            name,
            board
                .map_or("a serial adapter".into(), |board| format!("the console of board {board}")),
        )
    });
    let of_displays = ports.iter().filter(|port| is_orbital(port)).filter_map(|port| {
        Some((
            port.port_name.clone(),
            format!("the Matrix Orbital display of board {}", board(usb(port)?)?),
        ))
    });
    let mut all = Vec::from_iter(of_consoles.chain(of_displays));
    all.sort();
    all
}

/// One for each board or adapter.
fn on_usb(ports: &[SerialPortInfo]) -> Vec<Choice> {
    let is_makers =
        |port: &SerialPortInfo| MAKERS_NAMES.iter().any(|name| port.port_name.starts_with(name));
    let identity = |port| usb(port).map(|usb| (usb.vid, usb.pid, &usb.serial_number));
    let is_second_name = |port| {
        is_makers(port)
            && ports.iter().any(|other| !is_makers(other) && identity(other) == identity(port))
    };
    let choice = |port: &SerialPortInfo| {
        Some(Choice { name: port.port_name.clone(), board: board(usb(port)?) })
    };
    ports
        .iter()
        .filter(|port| !is_second_name(port) && !is_orbital(port))
        .filter_map(choice)
        .collect()
}

/// The port of the board with this serial number.
pub fn of_the_board(ports: &[SerialPortInfo], serial_number: &str) -> Option<Choice> {
    on_usb(ports).into_iter().find(|port| {
        port.board.as_ref().is_some_and(|board| board.eq_ignore_ascii_case(serial_number))
    })
}

/// `wanted` is a port's name or a board's serial number. Without it, the only board will do, or else the only adapter.
pub fn choose(ports: &[SerialPortInfo], wanted: Option<&str>) -> Result<Choice> {
    let found = on_usb(ports);
    if let Some(wanted) = wanted {
        // Such as a link in /dev/serial/by-id.
        let target = std::fs::canonicalize(wanted).unwrap_or_else(|_| wanted.into());
        let is_it = |name: &str| name.eq_ignore_ascii_case(wanted) || target.as_os_str() == name;
        ensure!(
            !ports.iter().any(|port| is_it(&port.port_name) && is_orbital(port)),
            "{wanted} is the board's Matrix Orbital display, and not its console; `oledpi ports` lists both"
        );
        let board = found.into_iter().find(|port| is_it(&port.name)).and_then(|port| port.board);
        return Ok(of_the_board(ports, wanted).unwrap_or(Choice { name: wanted.to_owned(), board }));
    }
    let (boards, adapters): (Vec<_>, Vec<_>) =
        found.into_iter().partition(|port| port.board.is_some());
    let list = |ports: &[Choice]| {
        let describe = |port: &Choice| {
            port.name.clone()
                + &port.board.as_ref().map_or(String::new(), |board| format!(" ({board})"))
        };
        Vec::from_iter(ports.iter().map(describe)).join(", ")
    };
    match (&boards[..], &adapters[..]) {
        ([only], _) | ([], [only]) => Ok(only.clone()),
        ([], []) => bail!(
            "no board and no USB serial adapter found: plug in a board whose card says oled.usb=on, or an \
             adapter; or name a port with --port, or use --sim for the simulator"
        ),
        ([], several) => {
            bail!("several USB serial adapters found; choose one with --port: {}", list(several))
        }
        (several, _) => bail!(
            "several boards found; give --port one's name or serial number: {}",
            list(several)
        ),
    }
}

#[cfg(test)]
pub mod tests {
    use super::*;

    pub fn port(name: &str, vid: u16, serial_number: &str, maker: &str) -> SerialPortInfo {
        let text = |text: &str| Some(text.to_owned()).filter(|text| !text.is_empty());
        let info = UsbPortInfo {
            vid,
            pid: 1,
            serial_number: text(serial_number),
            manufacturer: text(maker),
            product: text(maker),
            interface: None,
        };
        SerialPortInfo { port_name: name.into(), port_type: SerialPortType::UsbPort(info) }
    }

    fn adapter(name: &str) -> SerialPortInfo {
        port(name, 0x0403, "0000000012345678", "FTDI")
    }

    fn chosen(ports: &[SerialPortInfo], wanted: Option<&str>) -> String {
        choose(ports, wanted).map_or_else(
            |error| error.to_string(),
            |port| format!("{} {:?}", port.name, port.board),
        )
    }

    #[test]
    fn the_port_may_be_left_out_only_with_exactly_one_adapter() {
        assert_eq!(chosen(&[adapter("/dev/ttyUSB0")], None), "/dev/ttyUSB0 None");
        assert!(chosen(&[], None).contains("--sim"));
        assert!(
            chosen(&["/dev/ttyUSB0", "/dev/ttyACM0"].map(adapter), None)
                .ends_with("/dev/ttyUSB0, /dev/ttyACM0")
        );
    }

    #[test]
    fn an_adapter_with_four_names_on_macos_is_one_adapter() {
        let one = ["cu.usbserial-1", "tty.usbserial-1", "cu.SLAB_USBtoUART", "tty.SLAB_USBtoUART"];
        assert_eq!(
            chosen(&one.map(|name| adapter(&format!("/dev/{name}"))), None),
            "/dev/cu.usbserial-1 None"
        );
        assert_eq!(
            on_usb(&[adapter("/dev/cu.usbserial-1"), port("/dev/cu.wchusbserial2", 2, "", "")])
                .len(),
            2
        );
    }

    #[test]
    fn a_board_comes_before_any_adapter_on_each_system() {
        let number = "10000000c0ffee42";
        for board in [
            vec![port("/dev/ttyACM3", 0xCAFE, number, "oledpi")],
            vec![
                port("/dev/cu.usbmodem1", 0x1209, number, "oledpi"),
                port("/dev/tty.usbmodem1", 0x1209, number, "oledpi"),
            ],
            vec![port("COM7", 0xCAFE, "10000000C0FFEE42", "Microsoft")],
        ] {
            let others =
                [adapter("/dev/ttyUSB0"), port("COM3", 0x2341, "8573531323335151", "Microsoft")];
            assert_eq!(
                chosen(&[&others, &board[..]].concat(), None),
                format!("{} Some({number:?})", board[0].port_name)
            );
        }
    }

    #[test]
    fn the_matrix_orbital_port_is_named_and_never_taken_for_the_console() {
        for (maker, interfaces) in [("oledpi", [4, 0]), ("oledpi", [5, 2]), ("Microsoft", [4, 1])] {
            let mut ports = ["COM3", "COM4"].map(|name| port(name, 0x1209, "aa", maker));
            for (port, interface) in ports.iter_mut().zip(interfaces) {
                let SerialPortType::UsbPort(usb) = &mut port.port_type else { unreachable!() };
                (usb.pid, usb.interface) = (3, Some(interface));
            }
            assert_eq!(
                [None, Some("aa")].map(|wanted| chosen(&ports, wanted)),
                [r#"COM4 Some("aa")"#; 2]
            );
            assert!(chosen(&ports, Some("com3")).contains("is the board's Matrix Orbital display"));
            let kinds = Vec::from_iter(describe(&ports).into_iter().map(|(_, kind)| kind));
            assert_eq!(
                kinds,
                ["the Matrix Orbital display of board aa", "the console of board aa"]
            );
        }
    }

    #[test]
    fn several_boards_are_listed_and_either_name_picks_one() {
        let boards = [port("COM3", 0x1209, "aa", "oledpi"), port("COM4", 0x1209, "bb", "oledpi")];
        assert!(chosen(&boards, None).ends_with("COM3 (aa), COM4 (bb)"));
        assert_eq!(
            [Some("COM4"), Some("BB")].map(|wanted| chosen(&boards, wanted)),
            [r#"COM4 Some("bb")"#; 2]
        );
    }
}
