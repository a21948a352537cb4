//! The web page's server.

mod gate;
mod projector;
mod routes;

use std::{
    net::TcpListener,
    sync::{Arc, Mutex},
    time::Duration,
};

use anyhow::Result;
use axum::{
    Router,
    extract::{Request, State},
    http::{HeaderValue, StatusCode, header},
    middleware::{self, Next},
    response::{IntoResponse, Response},
};

pub use gate::{Gate, random_token};

use crate::{session::Session, sim::Simulator, system::stop};

/// The page may load nothing from elsewhere, and no other page may frame it.
const CONTENT_POLICY: &str = "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'";
/// These hold nothing private, and a browser asks for them without the token.
const PUBLIC_FILES: [&str; 2] = ["/page.js", "/page.css"];

/// Serves until a signal asks for a stop. A kernel with no console has no session.
pub fn serve(
    listener: TcpListener,
    gate: Gate,
    session: Option<Session>,
    simulator: Option<Simulator>,
) -> Result<()> {
    let session = session.map(|session| Arc::new(Mutex::new(session)));
    let projector =
        projector::Projector::start(session.as_ref().map(Arc::downgrade).unwrap_or_default());
    let board = routes::Board { session, simulator, projector };
    let router = routes::router(board).layer(middleware::from_fn_with_state(Arc::new(gate), guard));
    serve_until_stopped(listener, router)
}

pub fn serve_until_stopped(listener: TcpListener, router: Router) -> Result<()> {
    listener.set_nonblocking(true)?;
    tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
        tokio::spawn(
            axum::serve(tokio::net::TcpListener::from_std(listener)?, router).into_future(),
        );
        while !stop::requested() {
            tokio::time::sleep(Duration::from_millis(100)).await;
        }
        Ok(())
    })
}

async fn guard(State(gate): State<Arc<Gate>>, request: Request, next: Next) -> Response {
    let is_public = PUBLIC_FILES.contains(&request.uri().path());
    let length = request
        .headers()
        .get(header::CONTENT_LENGTH)
        .and_then(|length| length.to_str().ok()?.parse().ok());
    let mut response = match gate.check(request.uri(), request.headers()) {
        Err((status, cause)) if !(is_public && status == StatusCode::UNAUTHORIZED) => {
            (status, cause).into_response()
        }
        // Refused before any of it is read.
        _ if length.is_some_and(|length: usize| length > routes::LARGEST_PICTURE) => {
            (StatusCode::PAYLOAD_TOO_LARGE, "the body is too large").into_response()
        }
        _ => next.run(request).await,
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, CONTENT_POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
