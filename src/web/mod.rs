//! The server: a SPARQL endpoint, and the workbench, a page that is built into the binary.
//!
//! Each request of the page runs in a process of its own. So it has its own limits, and nothing that it does can harm the next.

mod guard;
mod setup;
mod sparql;
mod work;

use std::ffi::OsString;
use std::fmt::Display;
use std::io;
use std::net::TcpListener;
use std::process::Stdio;
use std::sync::Arc;
use std::time::Duration;

use arbory::{Limits, Reasoner};
use axum::Router;
use axum::body::{Body, Bytes, to_bytes};
use axum::extract::State;
use axum::http::{HeaderMap, StatusCode, header};
use axum::middleware::from_fn_with_state;
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use tokio::io::AsyncWriteExt;
use tokio::process::Command;
use tokio::sync::Semaphore;
use tokio::time::timeout;

pub use self::setup::Files;
pub use self::work::work;

const MOST_BYTES: usize = 1 << 20;
/// How many requests are worked on at once. With the limit on each, this bounds the memory.
const WORKERS: usize = 4;
/// For a request to arrive, and for a worker past its limit to hand over what it has.
const GRACE: Duration = Duration::from_secs(10);

macro_rules! page {
    ($($file:literal),*) => { [$((concat!("/", $file), include_str!(concat!("page/", $file)))),*] };
}

const PAGE: [(&str, &str); 12] = page![
    "index.html",
    "style.css",
    "icon.svg",
    "address.js",
    "answers.js",
    "dom.js",
    "editor.js",
    "game.js",
    "main.js",
    "stages.js",
    "verification.js",
    "viewer.js"
];

pub struct Site {
    pub files: Files,
    pub unique_names: bool,
    /// The names by which the server may be called, beside `localhost` and addresses.
    pub hosts: Vec<String>,
    /// Whether it listens on loopback only.
    pub is_local: bool,
    /// For one request.
    pub time: Duration,
    pub memory: u64,
    /// Those of this command, which a worker gets too.
    pub arguments: Vec<OsString>,
}

struct Server {
    site: Site,
    workers: Semaphore,
    endpoint: sparql::Endpoint,
}

/// A status, and why, as plain text.
struct Refusal(StatusCode, String);

impl Refusal {
    fn new(status: StatusCode, why: impl Display) -> Self {
        Self(status, format!("{why}\n"))
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        (self.0, self.1).into_response()
    }
}

/// The reasoner holds the files.
pub fn serve(listener: TcpListener, site: Site, loaded: Reasoner) -> io::Result<()> {
    let typed = |kind: &str| [(header::CONTENT_TYPE, format!("{kind}; charset=utf-8"))];
    let mut router = Router::new();
    for (path, text) in PAGE {
        let (path, kind) = match path.rsplit('.').next() {
            Some("html") => ("/", "text/html"),
            Some("css") => (path, "text/css"),
            Some("svg") => (path, "image/svg+xml"),
            _ => (path, "text/javascript"),
        };
        router = router.route(path, get((typed(kind), text)));
    }
    let setup = setup::setup(&site).to_string();
    let limits = Limits::new().time(site.time).memory_of_call(site.memory);
    let server =
        Arc::new(Server { site, workers: Semaphore::new(WORKERS), endpoint: sparql::Endpoint::new(loaded, limits) });
    let router = router.route("/setup.json", get((typed("application/json"), setup))).route("/work", post(delegate));
    let router = router.route("/sparql", get(sparql::query).post(sparql::query));
    let router = router.layer(from_fn_with_state(Arc::clone(&server), guard::guard)).with_state(server);
    listener.set_nonblocking(true)?;
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { axum::serve(tokio::net::TcpListener::from_std(listener)?, router).await })
}

async fn delegate(State(server): State<Arc<Server>>, headers: HeaderMap, body: Body) -> Result<Response, Refusal> {
    // Another site's form cannot send this type.
    if !headers.get(header::CONTENT_TYPE).is_some_and(|kind| kind.as_bytes().starts_with(b"application/json")) {
        return Err(Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, "a request is application/json"));
    }
    let request = receive(body).await?;
    work::check(&request).map_err(|why| Refusal::new(StatusCode::BAD_REQUEST, why))?;
    let time = server.site.time.saturating_add(GRACE);
    let _turn = timeout(time, server.workers.acquire())
        .await
        .map_err(|_| Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the server is busy"))?;
    match timeout(time, run_worker(&server.site, request)).await {
        Ok(Ok(reply)) => Ok(([(header::CONTENT_TYPE, "application/json")], reply).into_response()),
        Ok(Err(error)) => Err(Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, error)),
        Err(_) => Err(Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the time limit was reached")),
    }
}

async fn receive(body: Body) -> Result<Bytes, Refusal> {
    let request = timeout(GRACE, to_bytes(body, MOST_BYTES)).await;
    let request =
        request.map_err(|_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "the request did not arrive in time"))?;
    request.map_err(|_| {
        Refusal::new(StatusCode::PAYLOAD_TOO_LARGE, "a request is at most 1 MiB; give a larger file to `arbory serve`")
    })
}

/// The process is killed if the time runs out, or if the client goes away.
async fn run_worker(site: &Site, request: Bytes) -> io::Result<Vec<u8>> {
    let mut command = Command::new(std::env::current_exe()?);
    command.args(&site.arguments[..1]).arg("--worker").args(&site.arguments[1..]);
    let mut child =
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::inherit()).kill_on_drop(true).spawn()?;
    if let Some(mut input) = child.stdin.take() {
        input.write_all(&request).await?;
    }
    let output = child.wait_with_output().await?;
    if output.status.success() {
        Ok(output.stdout)
    } else {
        Err(io::Error::other(format!("the worker has failed: {}", output.status)))
    }
}
