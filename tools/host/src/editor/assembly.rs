//! Puts the page together. A page from `file://` can import nothing, so its modules become one script.

use base64::prelude::*;

macro_rules! assets {
    ($($name:literal),*) => {
        [$(include_str!(concat!("../../assets/editor/", $name))),*]
    };
}

/// Each comes after those that it imports.
const MODULES: [&str; 17] = assets!(
    "dom.js",
    "kernel.js",
    "draft.js",
    "selection.js",
    "preview.js",
    "pad.js",
    "layers.js",
    "recorder.js",
    "inspector.js",
    "hardware.js",
    "source.js",
    "line.js",
    "card.js",
    "real-keys.js",
    "board.js",
    "files.js",
    "main.js"
);

const STAND_IN: &str = include_str!("../../assets/editor/stand-in.js");

/// `kernel` is the WebAssembly. Only a page that `has_a_stand_in` may reach any server.
pub fn page(kernel: &[u8], has_a_stand_in: bool) -> String {
    let [html, style] = assets!("index.html", "editor.css");
    let lines = MODULES.into_iter().flat_map(|module| module.split_inclusive('\n'));
    let lines = lines.filter(|line| !line.starts_with("import "));
    let script = String::from_iter(lines.map(|line| line.strip_prefix("export ").unwrap_or(line)));
    let (servers, stand_in) = if has_a_stand_in { ("'self'", STAND_IN) } else { ("'none'", "") };
    html.replace("{servers}", servers)
        .replace("/* {style} */", style)
        .replace("/* {script} */", &format!("{stand_in}{script}"))
        .replace("{kernel}", &BASE64_STANDARD.encode(kernel))
}
