//! The web page in Chromium, driven over WebDriver.

use image::ImageFormat;

use crate::{
    browser::Browser,
    serve::{Server, http},
    show::{encoded, write_animation},
    support::*,
};

const END_KEY: &str = "\u{E010}";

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
        browser.assert_it_fits(width);
    }

    drop(server);
    browser.await_text("message", "The server does not answer.");
}
