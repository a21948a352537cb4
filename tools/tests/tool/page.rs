//! The web page in Chromium, driven over WebDriver.

use base64::prelude::*;
use image::ImageFormat;
use oledpi_mock::Picture;
use serde_json::{Value, json};

use crate::{
    serve::{Server, http},
    show::{encoded, write_animation},
    support::*,
};

const END_KEY: &str = "\u{E010}";

struct Browser {
    session: String,
    _driver: Background,
}

fn call(method: &str, url: &str, body: Value) -> Value {
    let body = if body.is_null() { String::new() } else { body.to_string() };
    let (status, reply) = http(method, url, &[], body.as_bytes());
    assert!(status == 200 || std::thread::panicking(), "{url}: {reply}");
    serde_json::from_str::<Value>(&reply).unwrap()["value"].take()
}

impl Browser {
    fn open(folder: &Folder, url: &str) -> Self {
        let driver = Background::start(&mut folder.command("chromedriver", "--port=0"));
        let port = driver.after("started successfully on port ");
        let mut arguments = vec![
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--no-proxy-server",
            "--disable-background-networking",
            "--disable-component-update",
            "--disable-sync",
            "--disable-dev-shm-usage",
            "--window-size=700,1100",
        ];
        // Chromium's sandbox refuses to start as root.
        arguments.extend(rustix::process::geteuid().is_root().then_some("--no-sandbox"));
        let sessions = format!("http://127.0.0.1:{}/session", port.trim_end_matches('.'));
        let capabilities = json!({ "capabilities": { "alwaysMatch": { "goog:chromeOptions": { "args": arguments } } } });
        let id = call("POST", &sessions, capabilities)["sessionId"].take();
        let browser =
            Self { session: format!("{sessions}/{}", id.as_str().unwrap()), _driver: driver };
        browser.post("/url", json!({ "url": url }));
        browser
    }

    fn post(&self, path: &str, body: Value) -> Value {
        call("POST", &format!("{}{path}", self.session), body)
    }

    /// Clicks an element, or types `keys` into it.
    fn operate(&self, id: &str, keys: Option<&str>) {
        let found =
            self.post("/element", json!({ "using": "css selector", "value": format!("#{id}") }));
        let element = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        let action = if keys.is_some() { "value" } else { "click" };
        self.post(&format!("/element/{element}/{action}"), json!({ "text": keys }));
    }

    fn property(&self, id: &str, property: &str) -> String {
        let script = format!("return String(document.getElementById('{id}').{property})");
        self.post("/execute/sync", json!({ "script": script, "args": [] }))
            .as_str()
            .unwrap()
            .to_owned()
    }

    #[track_caller]
    fn await_text(&self, id: &str, wanted: &str) {
        eventually(|| self.property(id, "textContent"), |text| text.contains(wanted));
    }

    #[track_caller]
    fn await_canvas(&self, wanted: impl Fn(&Picture) -> bool) {
        let canvas = || {
            let png = BASE64_STANDARD
                .decode(self.property("panel", "toDataURL().split(',')[1]"))
                .unwrap();
            let image = image::load_from_memory(&png).unwrap().into_rgba8();
            Picture::from_fn(image.width() as usize, image.height() as usize, |x, y| {
                image[(x as u32, y as u32)][3] > 0
            })
        };
        eventually(canvas, wanted);
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        call("DELETE", &self.session, Value::Null);
    }
}

#[test]
fn every_control_of_the_page_works() {
    let folder = Folder::new();
    let server = Server::start(
        folder
            .oledpi("serve --set bus=i2c --set app=ldr --set matrix=5,6/16,19 --token open-sesame"),
    );
    let browser = Browser::open(&folder, &format!("{}/?token=open-sesame", server.origin));

    browser.await_canvas(|panel| shows(panel, "LDR =    0"));
    browser.operate("light", Some(END_KEY));
    browser.await_canvas(|panel| shows(panel, "LDR = 1023"));
    browser.operate("fan-auto", None);
    browser.await_text("fan-value", "0 %");
    eventually(|| browser.property("fan-auto", "checked"), |checked| checked == "true");
    browser.operate("temperature", Some(END_KEY));
    browser.await_text("fan-value", "100 %");
    browser.operate("fan", Some("\u{E012}"));
    browser.await_text("fan-value", "99 %");
    assert_eq!(browser.property("fan-auto", "checked"), "false");

    browser.operate("led", None);
    let state = || http("GET", &format!("{}/state?token=open-sesame", server.origin), &[], b"").1;
    eventually(state, |state| state.contains(r#""led":"on""#));
    browser.operate("text", Some("<b>x</b>\nled off"));
    browser.operate("show-text", None);
    browser.await_canvas(|panel| *panel == text("<b>x</b>\nled off"));
    assert_eq!(browser.property("led", "checked"), "true");

    folder.write("noise.png", encoded(&noise(MICRO, 1), ImageFormat::Png));
    browser.operate("picture", folder.path("noise.png").to_str());
    browser.await_canvas(|panel| *panel == noise(MICRO, 1));
    folder.write("broken.png", "words");
    browser.operate("picture", folder.path("broken.png").to_str());
    browser.await_text("message", "not a PNG");
    let frames = [noise(MICRO, 2), noise(MICRO, 3)];
    write_animation(&folder, &frames, 50);
    browser.operate("picture", folder.path("film.gif").to_str());
    [1, 0, 1].into_iter().for_each(|frame| browser.await_canvas(|panel| *panel == frames[frame]));
    browser.operate("clear", None);
    browser.await_canvas(|panel| panel.count_lit() == 0);

    browser.operate("invert-panel", None);
    browser.await_canvas(|panel| panel.count_lit() == 64 * 48);
    browser.operate("invert-panel", None);
    browser.operate("app option:nth-child(5)", None);
    browser.await_canvas(|panel| shows(panel, "LDR = 1023"));
    browser.operate("key-right", None);
    eventually(|| browser.property("app", "value"), |app| app == "logo");
    browser.operate("contrast", Some(END_KEY));
    browser.operate("rotate option[value='180']", None);
    eventually(state, |state| {
        state.contains(r#""contrast":255"#) && state.contains(r#""rotate":"180""#)
    });
    assert_eq!(browser.property("matrix", "textContent"), "1234");

    for width in [320, 360, 1280] {
        let metrics =
            json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false });
        browser.post(
            "/goog/cdp/execute",
            json!({ "cmd": "Emulation.setDeviceMetricsOverride", "params": metrics }),
        );
        let page =
            |side| browser.property("panel", &format!("ownerDocument.documentElement.{side}"));
        assert_eq!(page("scrollWidth"), page("clientWidth"), "at {width}");
    }

    drop(server);
    browser.await_text("message", "The server does not answer.");
}
