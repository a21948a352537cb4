//! The page's questions. tools/host/assets/editor/types.d.ts has the form of each, and of its answer.

use core::time::Duration;
use std::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use base64::Engine;
use serde_json::{Value, json};

use super::{
    action, changes,
    document::{Document, Outcome},
    preview::Preview,
    shortcut, transfer,
    view::view,
};
use crate::kernel::{
    Key,
    console::encoding::{BASE64, crc32},
    features::{Layout, Settings, hats::HATS},
    runtime::check::usages,
    settings::file::{LARGEST_FILE, NAME},
};

const WITH_A_HAT: &str = include_str!("../../../../examples/pads/waveshare.txt");
const WITH_A_MATRIX: &str = include_str!("../../../../examples/pads/18-keys.txt");
const EMPTY_PAD: &str = "usb = on\napp = pad\nhat = waveshare-1.3\n";

/// The kernel's side of the pad's editor. Not for direct use.
#[doc(hidden)]
#[derive(Default)]
pub struct Editor {
    preview: Option<Preview>,
}

fn facts() -> Value {
    let hat = |name: &str| {
        let settings = Settings::parse(format!("oled.hat={name}").as_bytes(), &mut |_| {});
        json!({ "name": name, "keys": settings.keys.iter().count() })
    };
    let command = |usage: crate::kernel::Usage| json!({ "usage": format!("{} {}", usage.name, usage.arguments), "purpose": usage.purpose });
    json!({
        "hats": HATS.map(|known| hat(known.name)),
        "layouts": Vec::from_iter(Layout::all().map(|layout| layout.to_string())),
        "mediaKeys": Vec::from_iter(action::media_keys()),
        "commands": Vec::from_iter(usages().map(command)),
        "largestFile": LARGEST_FILE,
        "examples": { "hat": BASE64.encode(WITH_A_HAT), "matrix": BASE64.encode(WITH_A_MATRIX), "empty": BASE64.encode(EMPTY_PAD) },
    })
}

impl Editor {
    /// Gives `{"value": ...}` or `{"error": ...}`.
    pub fn answer(&mut self, question: &[u8]) -> String {
        let question = serde_json::from_slice(question).map_err(|error| error.to_string());
        match question.and_then(|question| self.think(&question)) {
            Ok(value) => json!({ "value": value }).to_string(),
            Err(error) => json!({ "error": error }).to_string(),
        }
    }

    fn preview(&mut self) -> Outcome<&mut Preview> {
        self.preview.as_mut().ok_or("No file is open.".into())
    }

    fn think(&mut self, question: &Value) -> Outcome<Value> {
        let text = |name: &str| question[name].as_str().unwrap_or("");
        let number = |name: &str| question[name].as_u64().unwrap_or(0) as u32;
        let bytes = |name: &str| {
            BASE64.decode(text(name)).map_err(|_| String::from("The file is damaged."))
        };
        let (file, command_line) = (bytes("file")?, bytes("commandLine")?);
        Ok(match text("ask") {
            "facts" => facts(),
            "open" => {
                let document = Document::open(&file)?;
                let preview = self.preview.insert(Preview::boot(&command_line, &file)?);
                view(&command_line, &document, preview, question["isForAnOldKernel"] == true)
            }
            "change" => {
                let mut document = Document::open(&file)?;
                changes::apply(&question["change"], &mut document, || {
                    Preview::boot(&command_line, &file)
                })?;
                BASE64.encode(Document::open(&document.bytes())?.bytes()).into()
            }
            "chord" => {
                let layout = self.preview()?.configs().keyboard.layout;
                shortcut::chord(number("modifiers") as u8, text("code"), text("key"), layout).into()
            }
            "press" => {
                let key = Key::named(text("key")).ok_or("There is no such key.")?;
                self.preview()?.move_a_key(key, question["isDown"] == true);
                Value::Null
            }
            "layer" => {
                self.preview()?.run(&format!("layer {}", text("name")));
                Value::Null
            }
            "look" => {
                self.preview()?.look_after(Duration::from_millis(number("milliseconds").into()))
            }
            "hello" => transfer::request("hello", number("number"), &[]).into(),
            "read" => transfer::file_request("read", text("name"), 0, 0).into(),
            "peek" => {
                transfer::request("peek", number("start"), &number("count").to_le_bytes()).into()
            }
            "write" => {
                let last = transfer::file_request("write", NAME, file.len() as u32, crc32(&file));
                Value::from_iter(
                    transfer::pieces(&file, &bytes("present")?).into_iter().chain([last]),
                )
            }
            "check" => crc32(&file).into(),
            other => return Err(format!("There is no question called {other}.")),
        })
    }
}
