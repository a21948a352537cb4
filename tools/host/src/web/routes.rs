//! What each route does. Nothing from a request reaches the console except as a number, a fixed
//! word or escaped text.

use std::{
    collections::HashMap,
    sync::{Arc, Mutex, PoisonError},
};

use anyhow::Result;
use axum::{
    Json, Router,
    body::Bytes,
    extract::{DefaultBodyLimit, Query, State},
    http::{StatusCode, header},
    response::Html,
    routing::{MethodFilter, get, on, post},
};
use base64::prelude::*;
use oledpi::kernel::Key;
use oledpi_mock::Picture;
use serde_json::{Value, json};

use super::projector::{Projector, Upload};
use crate::{
    kernel::builtin,
    pictures::convert::{Style, convert_first, may_move},
    session::{Reply, Session},
    sim::{Directive, Simulator},
};

pub const LARGEST_PICTURE: usize = 16 << 20;
const LONGEST_TEXT: usize = 4096;

type Parameters = Query<HashMap<String, String>>;
type Refusal = (StatusCode, String);
type Answer<T = &'static str> = Result<T, Refusal>;

#[derive(Clone)]
pub struct Board {
    pub session: Option<Arc<Mutex<Session>>>,
    pub simulator: Option<Simulator>,
    pub projector: Projector,
}

/// A route that gives one command its argument.
struct Control {
    path: &'static str,
    parameter: &'static str,
    command: &'static str,
    /// The argument for a value, if that is one of those allowed.
    argument: fn(&str) -> Option<String>,
    allowed: &'static str,
    ends_an_animation: bool,
}

const CONTROLS: [Control; 6] = [
    Control {
        path: "/app",
        parameter: "name",
        command: "app",
        argument: |name| choice("app", name),
        allowed: "the name of an app",
        ends_an_animation: true,
    },
    Control {
        path: "/contrast",
        parameter: "level",
        command: "contrast",
        argument: |level| number(level, 255),
        allowed: "0 to 255",
        ends_an_animation: false,
    },
    Control {
        path: "/rotate",
        parameter: "degrees",
        command: "rotate",
        argument: |degrees| choice("rotate", degrees),
        allowed: "0, 90, 180 or 270",
        ends_an_animation: true,
    },
    Control {
        path: "/invert",
        parameter: "state",
        command: "invert",
        argument: |state| choice("invert", state),
        allowed: "on or off",
        ends_an_animation: false,
    },
    Control {
        path: "/key",
        parameter: "name",
        command: "key",
        argument: |name| Key::named(name).map(|key| key.to_string()),
        allowed: "the name of a key",
        ends_an_animation: true,
    },
    Control {
        path: "/fan",
        parameter: "duty",
        command: "fan",
        argument: |duty| number(duty, 100).or((duty == "auto").then(|| duty.to_owned())),
        allowed: "auto, or 0 to 100",
        ends_an_animation: false,
    },
];

fn choice(command: &str, word: &str) -> Option<String> {
    builtin::choices(command).find(|choice| choice.eq_ignore_ascii_case(word)).map(String::from)
}

fn number(text: &str, most: u8) -> Option<String> {
    text.parse::<u8>().ok().filter(|&number| number <= most).map(|number| number.to_string())
}

impl Control {
    async fn work(&self, board: Board, query: HashMap<String, String>) -> Answer {
        let argument = query.get(self.parameter).and_then(|value| (self.argument)(value));
        let argument = argument
            .ok_or_else(|| bad_request(format!("use {}= with {}", self.parameter, self.allowed)))?;
        let command = format!("{} {argument}", self.command);
        if self.ends_an_animation { board.draw(command).await } else { board.run(command).await }
    }
}

pub fn router(board: Board) -> Router {
    let file = |kind: &'static str, text: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, kind)], text) })
    };
    let get_or_post = MethodFilter::GET.or(MethodFilter::POST);
    let command = |line: &'static str| move |State(board): State<Board>| board.run(line.to_owned());
    let controls = CONTROLS.iter().fold(Router::new(), |router, control| {
        router.route(
            control.path,
            post(move |State(board): State<Board>, Query(query): Parameters| {
                control.work(board, query)
            }),
        )
    });
    controls
        .route("/", get(async || Html(include_str!("../../assets/page/index.html"))))
        .route("/page.js", file("text/javascript", include_str!("../../assets/page/page.js")))
        .route("/page.css", file("text/css", include_str!("../../assets/page/page.css")))
        .route("/state", get(state))
        .route("/led", on(get_or_post, led))
        .route("/led/on", on(get_or_post, command("led on")))
        .route("/led/off", on(get_or_post, command("led off")))
        .route("/gpio/cleanup", on(get_or_post, command("led release")))
        .route("/clear", post(|State(board): State<Board>| board.draw("clear".to_owned())))
        .route("/input", post(input))
        .route("/text", post(text).layer(DefaultBodyLimit::max(LONGEST_TEXT)))
        .route("/picture", post(picture).layer(DefaultBodyLimit::max(LARGEST_PICTURE)))
        .with_state(board)
}

fn refusal(status: StatusCode, cause: impl std::fmt::Display) -> Refusal {
    (status, format!("{cause:#}\n"))
}

fn bad_request(cause: impl std::fmt::Display) -> Refusal {
    refusal(StatusCode::BAD_REQUEST, cause)
}

/// Runs slow work off the server's thread.
async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> Answer<T> {
    tokio::task::spawn_blocking(work)
        .await
        .map_err(|error| refusal(StatusCode::INTERNAL_SERVER_ERROR, error))
}

impl Board {
    async fn talk<T: Send + 'static>(
        &self,
        talk: impl FnOnce(&mut Session) -> Result<T> + Send + 'static,
    ) -> Answer<T> {
        let session = self
            .session
            .clone()
            .ok_or_else(|| refusal(StatusCode::CONFLICT, "this kernel has no console"))?;
        let result =
            blocking(move || talk(&mut session.lock().unwrap_or_else(PoisonError::into_inner)))
                .await?;
        result.map_err(|error| refusal(StatusCode::BAD_GATEWAY, error))
    }

    async fn run(self, command: String) -> Answer {
        self.talk(move |session| session.run(&command).map(|_| "ok\n")).await
    }

    /// Like `run`, for a command that changes the picture.
    async fn draw(self, command: String) -> Answer {
        self.projector.change_to(None);
        self.run(command).await
    }
}

async fn state(State(board): State<Board>) -> Answer<Json<Value>> {
    let reply = match board.session {
        Some(_) => board.talk(|session| session.run("state")).await?,
        None => Reply::default(),
    };
    let fact = |key: &str| reply.value(key).unwrap_or("unknown");
    let picture = match board.simulator.clone() {
        Some(simulator) => blocking(move || simulator.picture()).await?,
        None => {
            let size = reply.size().map_err(|error| refusal(StatusCode::BAD_GATEWAY, error))?;
            let frame = board.talk(move |session| session.screenshot(size)).await?;
            let (on, inverse) = (fact("power") == "on", fact("invert") == "on");
            Picture::from_fn(frame.width, frame.height, |x, y| on && frame.is_lit(x, y) != inverse)
        }
    };
    let inputs = board.simulator.map(|simulator| {
        let light = simulator.bench(|bench| bench.wiring.adc_select.map(|_| bench.adc.inputs[0]));
        let parts = simulator.bench(|bench| Vec::from_iter(bench.devices().filter_map(|device| device.status())));
        json!({ "typed": simulator.typed(), "parts": parts, "light": light, "temperature": simulator.temperature().map(|milli| milli / 1000) })
    });
    Ok(Json(json!({
        "width": picture.width,
        "height": picture.height,
        "frame": BASE64_STANDARD.encode(picture.to_pages()),
        "app": fact("app"),
        "led": fact("led"),
        "fan": fact("fan"),
        "fan_mode": fact("fan mode"),
        "apps": Vec::from_iter(builtin::choices("app")),
        "contrast": fact("contrast").parse::<u8>().ok(),
        "rotate": fact("rotate"),
        "invert": fact("invert"),
        "matrix_keys": fact("matrix keys").parse().unwrap_or(0u8),
        "inputs": inputs,
    })))
}

async fn led(State(board): State<Board>, Query(query): Parameters) -> Answer {
    match query.get("state").map(|state| state.to_ascii_lowercase()).as_deref() {
        Some(state @ ("on" | "off")) => board.run(format!("led {state}")).await,
        Some(_) => Err(bad_request("wrong state: use state=on or state=off")),
        None => Err(bad_request("missing state: use state=on or state=off")),
    }
}

async fn input(State(board): State<Board>, Query(query): Parameters) -> Answer {
    let simulator =
        board.simulator.ok_or_else(|| bad_request("only the simulator takes inputs"))?;
    let directive = match (query.get("light"), query.get("temperature")) {
        (Some(light), None) => Directive::adc(&format!("0={light}")).map_err(bad_request)?,
        (None, Some(degrees)) => Directive::temperature(degrees).map_err(bad_request)?,
        _ => return Err(bad_request("use either light= or temperature=")),
    };
    blocking(move || simulator.apply(directive)).await?.map_err(bad_request).map(|()| "ok\n")
}

/// Replaces the picture with the body's text.
async fn text(State(board): State<Board>, body: Bytes) -> Answer {
    let text = crate::input::text::decode(&body);
    board.projector.change_to(None);
    board
        .talk(move |session| {
            session.run("clear").and_then(|_| session.print(&text)).map(|()| "ok\n")
        })
        .await
}

/// Shows the image in the body. An animation gets its first frame now, and plays once the others are ready.
async fn picture(State(board): State<Board>, Query(query): Parameters, file: Bytes) -> Answer {
    let given = |key: &str| query.get(key).map(|value| value.to_ascii_lowercase());
    let threshold =
        given("threshold").map(|level| if level.is_empty() { Ok(127) } else { level.parse() });
    let invert = match given("invert").as_deref() {
        None | Some("0" | "false" | "off" | "no") => false,
        Some("" | "1" | "true" | "on" | "yes") => true,
        Some(_) => return Err(bad_request("use invert, invert=1 or invert=0")),
    };
    let threshold = threshold
        .transpose()
        .map_err(|_| bad_request("use threshold, or a threshold from 0 to 255"))?;
    let style = Style { threshold, invert };
    let size = board.talk(|session| session.run("state")?.size()).await?;
    let first = file.clone();
    let picture =
        blocking(move || convert_first(&first, size, style)).await?.map_err(bad_request)?;
    let projector = board.projector.clone();
    let show = move |session: &mut Session| {
        projector.change_to(may_move(&file).then(|| Upload { file: file.into(), size, style }));
        session.show(&picture).map(|()| "ok\n")
    };
    board.talk(show).await
}
