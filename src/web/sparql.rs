//! The query operation of the SPARQL 1.1 Protocol.

use std::sync::{Arc, Mutex, PoisonError};

use arbory::{Answer, Diagnostic, Error, Format, Input, Limits, Reasoner};
use axum::body::Body;
use axum::extract::State;
use axum::http::{HeaderMap, HeaderValue, Method, StatusCode, Uri, header};
use axum::response::{IntoResponse, Response};
use itertools::Itertools;
use tokio::sync::Semaphore;
use tokio::time::timeout;

use super::{GRACE, Refusal, Server, receive};

/// How many queries are answered at once. Each has a copy of the knowledge base.
const READERS: usize = 16;
/// A reasoner keeps the names and expressions of its queries, so it does not serve for ever.
const QUERIES_A_READER: usize = 1000;
const MOST_WARNINGS: usize = 10;

/// The first of equally welcome types is taken.
const TABLES: [(&str, Format); 6] = [
    ("application/sparql-results+json", Format::Json),
    ("application/sparql-results+xml", Format::Xml),
    ("text/tab-separated-values", Format::Tsv),
    ("text/csv", Format::Csv),
    ("application/json", Format::Json),
    ("application/xml", Format::Xml),
];
const GRAPHS: [(&str, Format); 6] = [
    ("text/turtle", Format::Tsv),
    ("application/n-triples", Format::Tsv),
    ("application/rdf+xml", Format::Xml),
    ("application/ld+json", Format::Json),
    ("application/json", Format::Json),
    ("application/xml", Format::Xml),
];

pub struct Endpoint {
    /// It is only forked.
    loaded: Mutex<Reasoner>,
    limits: Limits,
    /// Each with the number of its queries.
    idle: Mutex<Vec<(Reasoner, usize)>>,
    turns: Arc<Semaphore>,
}

impl Endpoint {
    pub fn new(loaded: Reasoner, limits: Limits) -> Self {
        Self { loaded: Mutex::new(loaded), limits, idle: Mutex::default(), turns: Arc::new(Semaphore::new(READERS)) }
    }

    /// A reasoner that has met a limit is dropped, and its memory with it.
    fn answer(&self, query: String) -> Result<(Answer, Vec<Diagnostic>), Error> {
        let idle = || self.idle.lock().unwrap_or_else(PoisonError::into_inner);
        let fork = || self.loaded.lock().unwrap_or_else(PoisonError::into_inner).fork().map(|reasoner| (reasoner, 0));
        let rested = idle().pop();
        let (mut reasoner, queries) = rested.map_or_else(fork, Ok)?;
        reasoner.set_limits(self.limits.clone());
        let (answer, warnings) = (reasoner.query(Input::text("query", query)), reasoner.take_warnings());
        if let Ok(Answer::Unknown(reason)) = answer {
            return Err(Error::Unfinished(reason));
        }
        idle().extend((queries < QUERIES_A_READER).then_some((reasoner, queries + 1)));
        Ok((answer?, warnings))
    }
}

pub async fn query(
    State(server): State<Arc<Server>>,
    method: Method,
    uri: Uri,
    headers: HeaderMap,
    body: Body,
) -> Result<Response, Refusal> {
    let kind = headers.get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok()).map(essence);
    let query = the_query(&method, uri.query().unwrap_or_default(), kind.as_deref(), &receive(body).await?)?;
    let accept = headers.get_all(header::ACCEPT).iter().filter_map(|value| value.to_str().ok()).join(",");
    let turn =
        timeout(server.site.time.saturating_add(GRACE), Arc::clone(&server.endpoint.turns).acquire_owned()).await;
    let turn = turn.map_err(|_| Refusal::new(StatusCode::SERVICE_UNAVAILABLE, "the server is busy"))?;
    // The turn lasts as long as the work, even if the client goes away.
    let work = move || (respond(server.endpoint.answer(query), &accept), turn).0;
    tokio::task::spawn_blocking(work).await.map_err(|error| Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, error))?
}

fn the_query(method: &Method, parameters: &str, kind: Option<&str>, body: &[u8]) -> Result<String, Refusal> {
    let bad = |why: &str| Refusal::new(StatusCode::BAD_REQUEST, why);
    let mut fields = form(parameters.as_bytes());
    match kind {
        _ if method != Method::POST => {}
        Some("application/x-www-form-urlencoded") => fields.extend(form(body)),
        Some("application/sparql-query") => fields.push((b"query".into(), body.into())),
        Some("application/sparql-update") => fields.push((b"update".into(), body.into())),
        _ => {
            let why = "a POST is application/sparql-query or application/x-www-form-urlencoded";
            return Err(Refusal::new(StatusCode::UNSUPPORTED_MEDIA_TYPE, why));
        }
    }
    let mut queries = Vec::new();
    for (name, value) in fields {
        match &name[..] {
            b"query" => queries.push(value),
            b"update" => return Err(bad("this SPARQL feature is not supported: Update")),
            b"default-graph-uri" | b"named-graph-uri" if !value.is_empty() => {
                return Err(bad("default-graph-uri and named-graph-uri are not supported: all files are one graph"));
            }
            _ => {}
        }
    }
    let [query] = <[_; 1]>::try_from(queries).map_err(|_| bad("expected one parameter `query`"))?;
    String::from_utf8(query).map_err(|_| bad("the query is not valid UTF-8"))
}

/// As bytes, since a reading that mends bad UTF-8 would change a query in silence.
fn form(text: &[u8]) -> Vec<(Vec<u8>, Vec<u8>)> {
    let decoded = |part: &[u8]| {
        let spaced = part.iter().map(|&byte| if byte == b'+' { b' ' } else { byte }).collect_vec();
        percent_encoding::percent_decode(&spaced).collect_vec()
    };
    text.split(|&byte| byte == b'&')
        .filter_map(|field| field.splitn(2, |&byte| byte == b'=').map(decoded).collect_tuple())
        .collect()
}

fn respond(outcome: Result<(Answer, Vec<Diagnostic>), Error>, accept: &str) -> Result<Response, Refusal> {
    let (answer, warnings) = outcome.map_err(|error| match error {
        Error::Input(fault) if fault.file().is_none_or(|file| file == "query") => {
            Refusal::new(StatusCode::BAD_REQUEST, fault)
        }
        Error::Unfinished(reason) => Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, format!("unknown: {reason}")),
        Error::Inconsistent(ref conflict) => Refusal::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            format!("{error}\n{}", conflict.citations().iter().join("\n")),
        ),
        other => Refusal::new(StatusCode::INTERNAL_SERVER_ERROR, other),
    })?;
    let offers = if matches!(answer, Answer::Graph(_)) { GRAPHS } else { TABLES };
    let (kind, format) = negotiate(accept, &offers).ok_or_else(|| {
        Refusal::new(
            StatusCode::NOT_ACCEPTABLE,
            format!("this result comes as {}", offers.iter().map(|it| it.0).join(", ")),
        )
    })?;
    let mut body = Vec::new();
    let written = match &answer {
        Answer::Table(table) => format.write_table(table, &mut body),
        Answer::Graph(graph) => format.write_graph(graph, &mut body),
        verdict => format.write_boolean(*verdict == Answer::Yes, &mut body),
    };
    written.map_err(|error| Refusal::new(StatusCode::NOT_ACCEPTABLE, error))?;
    let headers = [(header::CONTENT_TYPE, format!("{kind}; charset=utf-8")), (header::VARY, "Accept".into())];
    let mut response = (headers, body).into_response();
    for warning in warnings.iter().take(MOST_WARNINGS) {
        let text: String = warning.message().escape_default().take(500).collect();
        if let Ok(text) = HeaderValue::from_str(&text) {
            response.headers_mut().append("arbory-warning", text);
        }
    }
    Ok(response)
}

/// A media type without its parameters.
fn essence(kind: &str) -> String {
    kind.split(';').next().unwrap_or_default().trim().to_ascii_lowercase()
}

/// The weight of an offer is that of the most specific range that has it.
fn negotiate<T: Copy>(accept: &str, offers: &[(&'static str, T)]) -> Option<(&'static str, T)> {
    let ranges = if accept.trim().is_empty() { "*/*" } else { accept }.split(',').map(|range| {
        let weight = range.split(';').find_map(|parameter| parameter.trim().strip_prefix("q=")?.parse::<f32>().ok());
        (essence(range), (weight.unwrap_or(1.0) * 1000.0) as u32)
    });
    let ranges = ranges.collect_vec();
    let weight = |kind: &str| {
        let family = format!("{}/*", kind.split('/').next()?);
        let patterns = [kind, &family, "*/*"].into_iter().zip([2, 1, 0]);
        patterns.filter_map(|(pattern, rank)| Some((ranges.iter().find(|range| range.0 == pattern)?.1, rank))).next()
    };
    let weighed = offers.iter().rev().filter_map(|&offer| Some((weight(offer.0).filter(|it| it.0 > 0)?, offer)));
    weighed.max_by_key(|(weight, _)| *weight).map(|(_, offer)| offer)
}
