//! `oledpi serve`, as a script uses it.

use std::process::Command;

use base64::prelude::*;
use image::ImageFormat;
use oledpi_mock::{Picture, pi::Model};
use serde_json::Value;
use ureq::http::Request;

use crate::{serial::Board, show::encoded, support::*};

/// The status and the body. It goes straight to the test's own server, whatever proxy is set.
pub fn http(method: &str, url: &str, headers: &[(&str, &str)], body: &[u8]) -> (u16, String) {
    let config = ureq::Agent::config_builder()
        .proxy(None)
        .http_status_as_error(false)
        .timeout_global(Some(PATIENCE));
    let request = headers
        .iter()
        .fold(Request::builder().method(method).uri(url), |request, &(name, value)| {
            request.header(name, value)
        });
    let mut response = config.build().new_agent().run(request.body(body).unwrap()).unwrap();
    (response.status().as_u16(), response.body_mut().read_to_string().unwrap())
}

pub struct Server {
    /// Without the last slash.
    pub origin: String,
    tool: Background,
}

impl Server {
    pub fn start(mut command: Command) -> Self {
        let tool = Background::start(command.args(["--listen", "127.0.0.1:0"]));
        Self { origin: tool.after("Serving ").rsplit_once('/').unwrap().0.to_owned(), tool }
    }

    fn request(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> (u16, String) {
        http(method, &format!("{}{path}", self.origin), headers, body)
    }

    fn get(&self, path: &str) -> (u16, String) {
        self.request("GET", path, &[], b"")
    }

    pub fn post(&self, path: &str, body: impl AsRef<[u8]>) -> u16 {
        self.request("POST", path, &[], body.as_ref()).0
    }

    pub fn state(&self) -> Value {
        serde_json::from_str(&self.get("/state").1).unwrap()
    }

    pub fn picture(&self) -> Picture {
        Picture::from_pages(
            64,
            48,
            &BASE64_STANDARD.decode(self.state()["frame"].as_str().unwrap()).unwrap(),
        )
        .unwrap()
    }
}

#[test]
fn the_led_routes_drive_a_boards_pin() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi4, "app=terminal"));
    let mut server = Server::start(board.oledpi(&folder, "serve"));
    for (path, level) in [
        ("/led/on", Some(true)),
        ("/led/off", Some(false)),
        ("/led?state=on", Some(true)),
        ("/gpio/cleanup", None),
        ("/led?state=off", Some(false)),
    ] {
        assert_eq!(server.get(path), (200, "ok\n".into()));
        eventually(|| board.pi.simulator.bench(|bench| bench.led()), |led| *led == level);
    }
    for (path, cause) in [("/led", "missing state"), ("/led?state=on%0Areboot", "wrong state")] {
        let (status, body) = server.get(path);
        assert!(status == 400 && body.contains(cause), "{body}");
    }
    assert_eq!((server.post("/text", "Hi"), server.picture()), (200, text("Hi")));
    assert_eq!(server.post("/input?light=5", ""), 400);

    drop(board);
    let (status, body) = server.get("/led/on");
    assert!(status == 502 && body.contains("unplugged"), "{body}");
    assert!(server.tool.interrupt());
}

#[test]
fn text_stays_text_and_a_bad_upload_changes_nothing() {
    let folder = Folder::new();
    let server = Server::start(folder.oledpi("serve --sim"));
    assert_eq!(server.post("/text", "a\nled on\r\n\\n\x15\x03"), 200);
    assert_eq!((server.picture(), &server.state()["led"]), (text("a\nled on\n\\n"), &"off".into()));

    let file = encoded(&noise(MICRO, 1), ImageFormat::Png);
    assert_eq!(
        (server.post("/picture?threshold=255", &file), server.picture().count_lit()),
        (200, 0)
    );
    assert_eq!(
        [server.post("/picture?threshold=256", &file), server.post("/picture?invert=2", &file)],
        [400; 2]
    );
    assert_eq!(server.post("/picture?invert=0", &file), 200);
    assert_eq!(server.post("/picture", "not an image"), 400);
    assert_eq!(server.post("/text", "x".repeat(5000)), 413);
    for path in [
        "/fan?duty=101",
        "/app?name=logo%0Areboot",
        "/key?name=a;reboot",
        "/rotate?degrees=45",
        "/contrast",
        "/invert?state=",
    ] {
        assert_eq!(server.post(path, ""), 400, "{path}");
    }
    assert_eq!(server.picture(), noise(MICRO, 1));
}

#[test]
fn an_oversized_picture_is_refused_before_it_is_sent() {
    use std::io::{BufRead, BufReader, Write};
    let folder = Folder::new();
    let server = Server::start(folder.oledpi("serve --sim"));
    let address = server.origin.trim_start_matches("http://");
    let mut stream = std::net::TcpStream::connect(address).unwrap();
    stream.set_read_timeout(Some(PATIENCE)).unwrap();
    write!(stream, "POST /picture HTTP/1.1\r\nHost: {address}\r\nContent-Length: 20000000\r\n\r\n")
        .unwrap();
    assert!(BufReader::new(stream).lines().next().unwrap().unwrap().contains("413"));
}

#[test]
fn other_sites_and_foreign_hosts_are_refused() {
    let folder = Folder::new();
    let server = Server::start(folder.oledpi("serve --sim"));
    for header in [
        ("Host", "other.example"),
        ("Origin", "http://other.example"),
        ("Origin", "null"),
        ("Referer", "http://127.0.0.1:1/page"),
        ("Sec-Fetch-Site", "cross-site"),
    ] {
        assert_eq!(server.request("GET", "/led/on", &[header], b"").0, 403, "{header:?}");
        for path in ["/state", "/key?name=a", "/app?name=logo"] {
            assert_eq!(server.request("POST", path, &[header], b"").0, 403, "{header:?}");
        }
        let link = server.request("GET", "/", &[header], b"").0;
        assert_eq!(link, if header.0 == "Host" { 403 } else { 200 });
    }
    assert_eq!(server.state()["led"], "off");
    assert_eq!(server.request("POST", "/led/on", &[("Origin", &server.origin)], b"").0, 200);
}

#[test]
fn a_token_is_demanded_once_there_is_one() {
    let folder = Folder::new();
    folder.oledpi("serve --sim --token short").fails_with("at least 8");
    let server = Server::start(folder.oledpi("serve --sim --token open-sesame"));
    assert_eq!(
        ["/", "/state", "/led/on?token=open-sesam"].map(|path| server.get(path).0),
        [401; 3]
    );
    assert_eq!(server.get("/led?state=on&token=open-sesame").0, 200);
    assert_eq!(
        server.request("GET", "/state", &[("Authorization", "Bearer open-sesame")], b"").0,
        200
    );
}

#[test]
fn a_replugged_adapter_is_opened_again() {
    let (folder, first) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal"));
    std::os::unix::fs::symlink(&first.port, folder.path("adapter")).unwrap();
    let server = Server::start(folder.oledpi("serve --port adapter"));
    let second = Board::plug_in(Model::Pi3, "app=terminal");
    std::fs::remove_file(folder.path("adapter")).unwrap();
    drop(first);
    assert_eq!(server.get("/led/on").0, 502);
    std::os::unix::fs::symlink(&second.port, folder.path("adapter")).unwrap();
    assert_eq!(server.get("/led/on").0, 200);
    eventually(|| second.pi.simulator.bench(|bench| bench.led()), |led| *led == Some(true));
}

#[test]
fn text_comes_out_the_same_by_every_way_in() {
    let (folder, board) = (Folder::new(), Board::plug_in(Model::Pi3, "app=terminal"));
    let typed = "old\x0c\x1b]0;title\x07Łódź 5\u{202F}€\x0b\x1b[7mcafe\u{301}\u{9B}m❤\u{FE0F}\nПри\u{9D}0;title\u{9C}вет";
    let wanted = text(typed);
    let utf16: Vec<u8> =
        format!("\u{FEFF}{typed}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for input in [typed.as_bytes(), &utf16] {
        board.oledpi(&folder, "send clear").succeeds();
        board.oledpi(&folder, "send").ends(true, input);
        board.pi.await_glass(|glass| *glass == wanted);
    }
    assert!(board.oledpi(&folder, "send").ends(true, b"\x0cCaf\xE9 \x80").contains("Windows-1252"));
    board.pi.await_glass(|glass| *glass == text("Café €"));

    let server = Server::start(board.oledpi(&folder, "serve"));
    assert_eq!((server.post("/text", typed), server.picture()), (200, wanted));
}
