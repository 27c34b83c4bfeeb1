//! HTTP: who may ask, how much, and for what. One thread serves every connection, and computes nothing.

use super::secret::Secret;
use super::state::PreviewState;
use super::update::Problem;
use super::{assets, events, outline, parts, picture, save};
use crate::graph::{Error, reason};
use http_body_util::{BodyExt, Full, Limited, combinators::BoxBody};
use hyper::body::{Body, Bytes, Incoming};
use hyper::header::{self, HeaderMap, HeaderName, HeaderValue};
use hyper::{Method, Request, StatusCode, server::conn::http1, service::service_fn};
use hyper_util::rt::{TokioIo, TokioTimer};
use landloom_core::Error as CoreError;
use serde::de::DeserializeOwned;
use std::convert::Infallible;
use std::io::{self, ErrorKind};
use std::net::{Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::time::Duration;
use tokio::net::TcpListener;
use tokio::sync::Semaphore;

const LARGEST_HEAD: usize = 64 << 10;
const LARGEST_BODY: usize = 64 << 10;
const MOST_CONNECTIONS: usize = 64;
/// How long a request's head, and then its body, may take to arrive.
const READ_TIMEOUT: Duration = Duration::from_secs(10);
/// How many answers of one sort are worked on at once. With two, one that is being given up does not block the next.
const AT_ONCE: usize = 2;
const JSON: &str = "application/json";

const ALWAYS: [(&str, &str); 4] = [
    ("content-security-policy", "default-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'"),
    ("cross-origin-resource-policy", "same-origin"),
    ("x-content-type-options", "nosniff"),
    ("cache-control", "no-store"),
];

type Response = hyper::Response<BoxBody<Bytes, Infallible>>;
type Rejection = (StatusCode, &'static str);

struct Server {
    preview: Arc<PreviewState>,
    secret: Secret,
    outlines: Arc<Semaphore>,
    drafts: Arc<Semaphore>,
    pictures: Arc<Semaphore>,
    windows: Arc<Semaphore>,
}

pub fn start(preview: Arc<PreviewState>, secret: Secret, port: u16) -> Result<SocketAddr, Error> {
    let permits = || Arc::new(Semaphore::new(AT_ONCE));
    let server = Arc::new(Server {
        preview,
        secret,
        outlines: permits(),
        drafts: permits(),
        pictures: permits(),
        windows: permits(),
    });
    let start = || -> io::Result<SocketAddr> {
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().thread_stack_size(8 << 20).build()?;
        let listener = runtime.block_on(TcpListener::bind((Ipv4Addr::LOCALHOST, port)))?;
        let address = listener.local_addr()?;
        std::thread::Builder::new().spawn(move || runtime.block_on(accept(listener, server)))?;
        Ok(address)
    };
    start().map_err(|error| {
        let message = match error.kind() {
            ErrorKind::AddrInUse => format!("port {port} is in use"),
            _ => format!("cannot serve on port {port}: {}", reason(&error)),
        };
        CoreError::new(message).hint("pick another with `--port N`, or any free one with `--port 0`").into()
    })
}

async fn accept(listener: TcpListener, server: Arc<Server>) {
    let connections = Arc::new(Semaphore::new(MOST_CONNECTIONS));
    while let Ok(place) = connections.clone().acquire_owned().await {
        let Ok((stream, _)) = listener.accept().await else {
            // Most likely the process is out of file handles for a moment.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let _ = stream.set_nodelay(true);
        let server = server.clone();
        tokio::spawn(async move {
            let service = service_fn(|request| server.respond(request));
            let mut http = http1::Builder::new();
            http.timer(TokioTimer::new()).header_read_timeout(READ_TIMEOUT).max_buf_size(LARGEST_HEAD);
            // A connection that fails concerns only the page at its other end.
            let _ = http.serve_connection(TokioIo::new(stream), service).await;
            drop(place);
        });
    }
}

/// Lets in only the page itself, and programs on this machine.
///
/// Another site can make a browser send requests here, and can point a name of its own at the loopback address.
/// The port is not checked, so that it can be forwarded.
fn admit(headers: &HeaderMap) -> Result<(), Rejection> {
    let host = headers.get(header::HOST).and_then(|host| host.to_str().ok()).unwrap_or("");
    let name = host.rsplit_once(':').filter(|(_, port)| port.parse::<u16>().is_ok()).map_or(host, |(name, _)| name);
    if !["127.0.0.1", "localhost", "[::1]"].iter().any(|local| name.eq_ignore_ascii_case(local)) {
        return Err((StatusCode::FORBIDDEN, "the host must be 127.0.0.1 or localhost"));
    }
    if headers.get_all(header::ORIGIN).iter().any(|origin| *origin != format!("http://{host}")) {
        return Err((StatusCode::FORBIDDEN, "requests from other sites are refused"));
    }
    Ok(())
}

async fn read<T: DeserializeOwned>(request: Request<Incoming>) -> Result<T, Rejection> {
    const TOO_LARGE: Rejection = (StatusCode::PAYLOAD_TOO_LARGE, "the request is too large");
    // A form on another site cannot send this type.
    if request.headers().get(header::CONTENT_TYPE).is_none_or(|media| media != JSON) {
        return Err((StatusCode::UNSUPPORTED_MEDIA_TYPE, "the request must be application/json"));
    }
    if request.body().size_hint().lower() > LARGEST_BODY as u64 {
        return Err(TOO_LARGE);
    }
    let body = tokio::time::timeout(READ_TIMEOUT, Limited::new(request.into_body(), LARGEST_BODY).collect()).await;
    let body = body.map_err(|_| (StatusCode::REQUEST_TIMEOUT, "the request took too long"))?.map_err(|_| TOO_LARGE)?;
    serde_json::from_slice(&body.to_bytes()).map_err(|_| (StatusCode::BAD_REQUEST, "the request is not understood"))
}

fn response(status: StatusCode, media: &'static str, body: BoxBody<Bytes, Infallible>) -> Response {
    let mut response = Response::new(body);
    *response.status_mut() = status;
    for (name, value) in ALWAYS.into_iter().chain([("content-type", media)]) {
        response.headers_mut().insert(HeaderName::from_static(name), HeaderValue::from_static(value));
    }
    response
}

fn whole(status: StatusCode, media: &'static str, body: impl Into<Bytes>) -> Response {
    response(status, media, Full::new(body.into()).boxed())
}

fn json(status: StatusCode, value: &impl serde::Serialize) -> Response {
    whole(status, JSON, serde_json::to_vec(value).unwrap_or_default())
}

/// Waits for a permit, and works out an answer on another thread.
async fn work(
    permits: &Arc<Semaphore>,
    answer: impl FnOnce() -> Result<Response, Error> + Send + 'static,
) -> Result<Response, Rejection> {
    let permit = permits.clone().acquire_owned().await;
    let answer = tokio::task::spawn_blocking(move || {
        let _permit = permit;
        answer().unwrap_or_else(|error| json(StatusCode::UNPROCESSABLE_ENTITY, &Problem::list(error.diagnostics())))
    });
    answer.await.map_err(|_| (StatusCode::INTERNAL_SERVER_ERROR, "internal error; please report it"))
}

impl Server {
    async fn respond(&self, request: Request<Incoming>) -> Result<Response, Infallible> {
        Ok(self.route(request).await.unwrap_or_else(|(status, why)| whole(status, "text/plain; charset=utf-8", why)))
    }

    async fn route(&self, request: Request<Incoming>) -> Result<Response, Rejection> {
        admit(request.headers())?;
        let preview = self.preview.clone();
        match (request.method(), request.uri().path()) {
            (&Method::GET, "/events") => {
                Ok(response(StatusCode::OK, "text/event-stream", events::stream(preview).boxed()))
            }
            (&Method::POST, "/outline") => {
                let request = read(request).await?;
                work(&self.outlines, move || Ok(json(StatusCode::OK, &outline::answer(&preview, request)?))).await
            }
            (&Method::POST, "/picture") => {
                let request: picture::PictureRequest = read(request).await?;
                // If the page hangs up this future is dropped, and the inspection stops.
                let inspection = preview.start_inspection();
                let control = inspection.control.clone();
                let permits = match (request.draft, request.window) {
                    (Some(_), _) => &self.drafts,
                    (None, Some(_)) => &self.windows,
                    (None, None) => &self.pictures,
                };
                work(permits, move || {
                    let bytes = picture::answer(&preview, request, &control)?;
                    Ok(whole(StatusCode::OK, "application/octet-stream", bytes))
                })
                .await
            }
            (&Method::POST, "/save") => {
                let given = request.headers().get(header::AUTHORIZATION).and_then(|value| value.to_str().ok());
                if !given.and_then(|value| value.strip_prefix("Bearer ")).is_some_and(|given| self.secret.is(given)) {
                    return Err((StatusCode::FORBIDDEN, "to save, open the `edit at` address that this run printed"));
                }
                let request = read(request).await?;
                work(&self.outlines, move || Ok(json(StatusCode::OK, &save::answer(&preview, request)?))).await
            }
            (&Method::GET, "/parts") => {
                work(&self.outlines, move || Ok(json(StatusCode::OK, &parts::list(&preview)))).await
            }
            (&Method::GET | &Method::HEAD, path) => {
                let found = assets::find(path).or_else(|| parts::built_in_text(path));
                let (media, text) = found.ok_or((StatusCode::NOT_FOUND, "there is no such page"))?;
                Ok(whole(StatusCode::OK, media, text))
            }
            _ => Err((StatusCode::METHOD_NOT_ALLOWED, "that method is not allowed here")),
        }
    }
}
