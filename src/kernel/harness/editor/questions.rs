//! The page's questions. tools/host/assets/editor/types.d.ts has them too, with the form of each answer.

use core::time::Duration;
use std::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use base64::Engine;
use serde::Deserialize;
use serde_json::{Value, json};

use super::{
    action,
    changes::Change,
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
    settings::file::LARGEST_FILE,
};

const WITH_A_HAT: &str = include_str!("../../../../examples/pads/waveshare.txt");
const WITH_A_MATRIX: &str = include_str!("../../../../examples/pads/18-keys.txt");
const EMPTY_PAD: &str = "usb = on\napp = pad\nhat = waveshare-1.3\n";

#[derive(Deserialize)]
#[serde(tag = "ask", rename_all = "camelCase", rename_all_fields = "camelCase")]
enum Question {
    Facts,
    Open { file: Bytes, command_line: Bytes, is_for_an_old_kernel: bool },
    Change { file: Bytes, command_line: Bytes, change: Change },
    Chord { modifiers: u8, code: String, key: String },
    // These three work the preview.
    Press { key: String, is_down: bool },
    Layer { name: String },
    Look { milliseconds: u64 },
    // These give the requests for a real board, and the check of its replies.
    Hello { number: u32 },
    Read { name: String },
    Peek { start: u32, count: u32 },
    Write { file: Bytes, present: Bytes },
    Check { file: Bytes },
}

/// In JSON they are base64.
#[derive(Deserialize)]
#[serde(try_from = "String")]
struct Bytes(Vec<u8>);

impl TryFrom<String> for Bytes {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        BASE64.decode(text).map(Self).map_err(|_| "The file is damaged.")
    }
}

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
        match question.and_then(|question| self.think(question)) {
            Ok(value) => json!({ "value": value }).to_string(),
            Err(error) => json!({ "error": error }).to_string(),
        }
    }

    fn preview(&mut self) -> Outcome<&mut Preview> {
        self.preview.as_mut().ok_or("No file is open.".into())
    }

    fn think(&mut self, question: Question) -> Outcome<Value> {
        Ok(match question {
            Question::Facts => facts(),
            Question::Open { file, command_line, is_for_an_old_kernel } => {
                let document = Document::open(&file.0)?;
                let preview = self.preview.insert(Preview::boot(&command_line.0, &file.0)?);
                view(&command_line.0, &document, preview, is_for_an_old_kernel)
            }
            Question::Change { file, command_line, change } => {
                let mut document = Document::open(&file.0)?;
                change.apply(&mut document, || Preview::boot(&command_line.0, &file.0))?;
                // Opening it again refuses a file that has grown too large.
                BASE64.encode(Document::open(&document.bytes())?.bytes()).into()
            }
            Question::Chord { modifiers, code, key } => {
                let layout = self.preview()?.configs().keyboard.layout;
                shortcut::chord(modifiers, &code, &key, layout).into()
            }
            Question::Press { key, is_down } => {
                let key = Key::named(&key).ok_or("There is no such key.")?;
                self.preview()?.move_a_key(key, is_down);
                Value::Null
            }
            Question::Layer { name } => {
                self.preview()?.run(&format!("layer {name}"));
                Value::Null
            }
            Question::Look { milliseconds } => {
                self.preview()?.look_after(Duration::from_millis(milliseconds))
            }
            Question::Hello { number } => transfer::request("hello", number, &[]).into(),
            Question::Read { name } => transfer::file_request("read", &name, 0, 0).into(),
            Question::Peek { start, count } => {
                transfer::request("peek", start, &count.to_le_bytes()).into()
            }
            Question::Write { file, present } => {
                transfer::write_settings(&file.0, &present.0).into()
            }
            Question::Check { file } => crc32(&file.0).into(),
        })
    }
}
