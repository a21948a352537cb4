//! All that the page shows of a file.

use std::{
    format,
    string::{String, ToString},
    vec::Vec,
};

use embedded_graphics_core::prelude::Size;
use serde_json::{Map, Value, json};

use super::{action::Action, document::Document, old_kernel, preview::Preview};
use crate::kernel::{
    Key, check_settings_file,
    features::{App, Configs},
    program::apps::pad_grid::Grid,
    settings::{
        ALL_LAYERS, Bindings, Role,
        bindings::commands,
        file::{NAME, encoding::Encoding},
    },
};

/// Its line, or 0 if it has none, and the rest.
fn part_the_line_off(finding: &str) -> (usize, &str) {
    let parts =
        finding.strip_prefix(NAME).and_then(|rest| rest.strip_prefix(" line ")?.split_once(": "));
    parts
        .and_then(|(number, message)| Some((number.parse().ok()?, message)))
        .unwrap_or((0, finding))
}

fn findings(command_line: &[u8], document: &Document, is_for_an_old_kernel: bool) -> Vec<Value> {
    let mut all = Vec::new();
    check_settings_file(command_line, &document.bytes(), &mut |finding| {
        let text = finding.to_string();
        let (line, message) = part_the_line_off(&text);
        all.push((
            line,
            String::from(message),
            if finding.is_accepted { "advice" } else { "mistake" },
        ));
    });
    let objections = old_kernel::objections(document).filter(|_| is_for_an_old_kernel);
    all.extend(objections.map(|(line, message)| (line, message, "too new")));
    // A line has room for only its first.
    all.sort_by_key(|&(line, _, kind)| (line, kind == "advice"));
    let describe = |(number, message, kind): (usize, String, &str)| {
        let line = document.lines.get(number.wrapping_sub(1));
        let (layer, word) = (line.and_then(|line| line.layer), line.and_then(|line| line.name()));
        json!({ "line": number, "message": message, "kind": kind, "layer": layer, "word": word })
    };
    all.into_iter().map(describe).collect()
}

/// As the pad draws them, in hundredths of the whole.
fn places(configs: &Configs) -> Vec<Value> {
    const SIDE: u32 = 100_000;
    let wiring = configs.keys.wiring;
    let grid = Grid::new(wiring.matrix, &|key| wiring.has(key));
    let describe = |&place| {
        let (xs, ys) = grid.area(place, Size::new_equal(SIDE), 0);
        let [left, top, width, height] = [xs.start, ys.start, xs.len() as u32, ys.len() as u32]
            .map(|length| f64::from(length) * 100.0 / f64::from(SIDE));
        let is_a_turn = matches!(place.key, Key::Cw | Key::Ccw);
        json!({ "key": place.key.to_string(), "isATurn": is_a_turn, "left": left, "top": top, "width": width, "height": height })
    };
    grid.places.iter().map(describe).collect()
}

fn roles_of(key: Key, layer: u8, bindings: &Bindings) -> Value {
    let describe = |role: Role| {
        let text = bindings.get(layer, role, key);
        let mut value = json!({ "value": text });
        if role != Role::Label {
            value = json!(Action::of(text));
            value["commands"] = Vec::from_iter(commands(text)).join("\n").into();
        }
        value["isInherited"] =
            (bindings.owner_of(layer, role, key) != layer && !text.is_empty()).into();
        value["canInherit"] =
            (layer != ALL_LAYERS && !bindings.get(ALL_LAYERS, role, key).is_empty()).into();
        (role.prefix().trim_end_matches('.').into(), value)
    };
    Map::from_iter(Role::ALL.map(describe)).into()
}

pub fn view(
    command_line: &[u8],
    document: &Document,
    preview: &Preview,
    is_for_an_old_kernel: bool,
) -> Value {
    let (configs, bindings) = (preview.configs(), preview.bindings());
    let (wiring, panel) = (configs.keys.wiring, configs.screen.panel);
    let layer = |layer: u8| {
        let keys = Key::all()
            .filter(|&key| wiring.has(key))
            .map(|key| (key.to_string(), roles_of(key, layer, bindings)));
        let name = document.layers.get(usize::from(layer).wrapping_sub(1)).map_or("", |name| name);
        json!({ "name": name, "keys": Map::from_iter(keys) })
    };
    let pins = |pins: &[crate::board::Gpio]| Vec::from_iter(pins.iter().map(|pin| pin.number()));
    json!({
        "text": document.text(),
        "isUtf8": document.encoding == Encoding::Utf8,
        "findings": findings(command_line, document, is_for_an_old_kernel),
        "places": places(configs),
        "layers": Vec::from_iter((0..=document.layers.len() as u8).map(layer)),
        "hat": configs.general.hat,
        "panel": format!("{}x{}", panel.width(), panel.height()),
        "rows": wiring.matrix.map(|matrix| pins(matrix.rows())).unwrap_or_default(),
        "columns": wiring.matrix.map(|matrix| pins(matrix.columns())).unwrap_or_default(),
        "encoder": wiring.encoder.map(|encoder| pins(&encoder.pins)).unwrap_or_default(),
        "layout": configs.keyboard.layout.to_string(),
        "hasUsb": configs.usb.is_on,
        "showsLabels": configs.general.app == App::Pad,
    })
}
