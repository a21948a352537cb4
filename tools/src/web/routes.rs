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
use oledpi_mock::Picture;
use serde_json::{Value, json};

use crate::{
    convert::{Style, convert_first},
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
}

pub fn router(board: Board) -> Router {
    let file = |kind: &'static str, text: &'static str| {
        get(move || async move { ([(header::CONTENT_TYPE, kind)], text) })
    };
    let get_or_post = MethodFilter::GET.or(MethodFilter::POST);
    let command = |line: &'static str| move |State(board): State<Board>| board.run(line.to_owned());
    Router::new()
        .route("/", get(async || Html(include_str!("../../assets/page/index.html"))))
        .route("/page.js", file("text/javascript", include_str!("../../assets/page/page.js")))
        .route("/page.css", file("text/css", include_str!("../../assets/page/page.css")))
        .route("/state", get(state))
        .route("/led", on(get_or_post, led))
        .route("/led/on", on(get_or_post, command("led on")))
        .route("/led/off", on(get_or_post, command("led off")))
        .route("/gpio/cleanup", on(get_or_post, command("led release")))
        .route("/clear", post(command("clear")))
        .route("/fan", post(fan))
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
        json!({ "light": light, "temperature": simulator.temperature().map(|milli| milli / 1000) })
    });
    Ok(Json(json!({
        "width": picture.width,
        "height": picture.height,
        "frame": BASE64_STANDARD.encode(picture.to_pages()),
        "app": fact("app"),
        "led": fact("led"),
        "fan": fact("fan"),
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

async fn fan(State(board): State<Board>, Query(query): Parameters) -> Answer {
    match query.get("duty").map(|duty| (duty.as_str(), duty.parse::<u8>())) {
        Some(("auto", _)) => board.run("fan auto".to_owned()).await,
        Some((_, Ok(percent @ ..=100))) => board.run(format!("fan {percent}")).await,
        _ => Err(bad_request("use duty=auto, or a duty from 0 to 100")),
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
async fn text(State(board): State<Board>, text: String) -> Answer {
    let text = text.replace('\x1b', "\u{FFFD}");
    board
        .talk(move |session| {
            session.run("clear").and_then(|_| session.print(&text)).map(|()| "ok\n")
        })
        .await
}

/// Shows the image in the body; of an animation, the first frame.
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
    let picture =
        blocking(move || convert_first(&file, size, style)).await?.map_err(bad_request)?;
    board.talk(move |session| session.show(&picture).map(|()| "ok\n")).await
}
