//! The other end of the page's stand-in for `navigator.serial`: a simulator's console, on loopback.

use std::{
    net::TcpListener,
    sync::{Arc, Mutex, PoisonError},
    time::Duration,
};

use anyhow::Result;
use axum::{
    Router,
    body::Bytes,
    http::{StatusCode, header},
    response::Html,
    routing::{get, post},
};

use crate::{session::Session, web};

/// How long a request waits for the board's words.
const LISTENING_TIME: Duration = Duration::from_millis(20);

/// Serves until a signal asks for a stop. All lies below a random path, which `announce` is told, so no other site can reach it.
pub fn serve(
    listener: TcpListener,
    page: String,
    session: Arc<Mutex<Session>>,
    announce: &dyn Fn(&str),
) -> Result<()> {
    let exchange = async move |written: Bytes| {
        let session = &mut session.lock().unwrap_or_else(PoisonError::into_inner);
        let link = session.link();
        let said = if written.is_empty() {
            link.read(LISTENING_TIME)
        } else {
            link.write(&written).map(|()| Vec::new())
        };
        // The tests' page comes from `file://`.
        ([(header::ACCESS_CONTROL_ALLOW_ORIGIN, "*")], said.map_err(|_| StatusCode::BAD_GATEWAY))
    };
    let folder = format!("/{}/", web::random_token()?);
    announce(&format!("http://{}{folder}", listener.local_addr()?));
    let router = Router::new()
        .route(&folder, get(Html(page)))
        .route(&format!("{folder}line"), post(exchange));
    web::serve_until_stopped(listener, router)
}
