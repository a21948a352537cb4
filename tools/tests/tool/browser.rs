//! Chromium, driven over WebDriver.

use base64::prelude::*;
use oledpi_mock::Picture;
use serde_json::{Value, json};

use crate::{serve::http, support::*};

pub struct Browser {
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
    pub fn open(folder: &Folder, url: &str) -> Self {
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

    pub fn post(&self, path: &str, body: Value) -> Value {
        call("POST", &format!("{}{path}", self.session), body)
    }

    /// Clicks an element, or types `keys` into it.
    pub fn operate(&self, id: &str, keys: Option<&str>) {
        let found =
            self.post("/element", json!({ "using": "css selector", "value": format!("#{id}") }));
        let element = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        let action = if keys.is_some() { "value" } else { "click" };
        self.post(&format!("/element/{element}/{action}"), json!({ "text": keys }));
    }

    pub fn property(&self, id: &str, property: &str) -> String {
        self.evaluate(&format!("document.getElementById('{id}')?.{property}"))
    }

    pub fn evaluate(&self, expression: &str) -> String {
        let script = format!("return String({expression})");
        self.post("/execute/sync", json!({ "script": script, "args": [] }))
            .as_str()
            .unwrap()
            .to_owned()
    }

    /// A command of Chromium's own protocol.
    pub fn control(&self, command: &str, parameters: Value) -> Value {
        self.post("/goog/cdp/execute", json!({ "cmd": command, "params": parameters }))
    }

    /// Presses the keys in turn where the focus is, and then lets them go.
    pub fn chord(&self, keys: &str) {
        let moves =
            |kind: &'static str| keys.chars().map(move |key| json!({ "type": kind, "value": key }));
        let actions = Vec::from_iter(moves("keyDown").chain(moves("keyUp").rev()));
        self.post(
            "/actions",
            json!({ "actions": [{ "type": "key", "id": "keyboard", "actions": actions }] }),
        );
    }

    /// The page needs no sideways scrolling in a window of this width.
    pub fn assert_it_fits(&self, width: u32) {
        let metrics =
            json!({ "width": width, "height": 800, "deviceScaleFactor": 1, "mobile": false });
        self.control("Emulation.setDeviceMetricsOverride", metrics);
        let page = |side| self.evaluate(&format!("document.documentElement.{side}"));
        assert_eq!(page("scrollWidth"), page("clientWidth"), "at {width}");
    }

    #[track_caller]
    pub fn await_text(&self, id: &str, wanted: &str) {
        eventually(|| self.property(id, "textContent"), |text| text.contains(wanted));
    }

    #[track_caller]
    pub fn await_canvas(&self, wanted: impl Fn(&Picture) -> bool) {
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
