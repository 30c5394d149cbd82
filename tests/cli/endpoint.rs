//! The SPARQL endpoint of `serve`.

use std::process::Command;

use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::folder::Folder;
use crate::server::{Server, endless};

const DATA: &str = "@prefix : <http://e.test/> . :ann a :Boss ; :name 'Änne' . :Boss rdfs:subClassOf :Worker .";
const WORKERS: &str = "SELECT ?x { ?x a :Worker }";
const DIRECT: &str = "Content-Type: application/sparql-query\r\n";
const FORM: &str = "Content-Type: application/x-www-form-urlencoded\r\n";

fn folder() -> Folder {
    Folder::with(&[("d.ttl", &format!("@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> . {DATA}"))])
}

fn field(query: &str) -> String {
    format!("query={}", utf8_percent_encode(query, NON_ALPHANUMERIC)).replace("%20", "+")
}

#[test]
fn a_query_comes_in_three_ways_to_files_that_were_read_once() {
    let folder = folder();
    let server = Server::start(&folder, &["d.ttl"]);
    std::fs::remove_file(folder.0.path().join("d.ttl")).unwrap();
    let (query, csv) = ("SELECT ?x { ?x a :Worker ; :name 'Änne' }", "Accept: text/csv\r\n");
    for (start, kind, body) in [
        (format!("GET /sparql?{}&format=json", field(query)), "", String::new()),
        ("POST /sparql".into(), FORM, field(query)),
        ("POST /sparql".into(), DIRECT, query.into()),
    ] {
        let (status, _, body) = server.send(&start, &format!("{kind}{csv}"), &body);
        assert_eq!((status, body.as_str()), (200, "x\r\nhttp://e.test/ann\r\n"));
    }
}

#[test]
fn the_client_chooses_the_format() {
    let folder = folder();
    let server = Server::start(&folder, &["d.ttl"]);
    let graph = "CONSTRUCT WHERE { ?x a :Worker }";
    for (query, accept, kind, start) in [
        (WORKERS, "", "application/sparql-results+json", "{\"head\""),
        (WORKERS, "text/html, */*;q=0.8", "application/sparql-results+json", "{\"head\""),
        (WORKERS, "text/csv;q=0.5, Application/Sparql-Results+XML", "application/sparql-results+xml", "<?xml"),
        (WORKERS, "text/*, text/tab-separated-values; q=0", "text/csv", "x\r\n"),
        ("ASK { ?x a :Worker }", "application/json", "application/json", "{\"head\":{},\"boolean\":true}"),
        (graph, "*/*", "text/turtle", "<http://e.test/ann> "),
        (graph, "application/sparql-results+xml, application/rdf+xml", "application/rdf+xml", "<?xml"),
        (graph, "application/ld+json", "application/ld+json", "[{\"@id\""),
    ] {
        let (status, head, body) = server.send("POST /sparql", &format!("{DIRECT}Accept: {accept}\r\n"), query);
        assert!(
            status == 200 && head.contains(&format!("content-type: {kind};")) && body.starts_with(start),
            "{head}{body}"
        );
    }
    let (_, head, _) = server.send("POST /sparql", DIRECT, "ASK { ?x a :Wörker }");
    assert!(head.contains("arbory-warning: the knowledge base has no class"), "{head}");
}

#[test]
fn a_refusal_names_its_cause() {
    let folder = folder();
    let (server, ask) = (Server::start(&folder, &["d.ttl"]), field("ASK {}"));
    for (headers, body, status, why) in [
        (FORM, "", 400, "expected one parameter"),
        (FORM, &format!("{ask}&{ask}"), 400, "expected one parameter"),
        (FORM, "query=ASK+%7B%7D%23%FF", 400, "UTF-8"),
        (FORM, "update=CLEAR+ALL", 400, "Update"),
        (FORM, &format!("{ask}&default-graph-uri=urn:g"), 400, "default-graph-uri"),
        ("Content-Type: application/sparql-update\r\n", "CLEAR ALL", 400, "Update"),
        ("Content-Type: text/plain\r\n", "ASK {}", 415, "application/sparql-query"),
        (DIRECT, "ASK {\n?x }", 400, "query:2"),
        (DIRECT, "ASK { SERVICE <urn:s> {} }", 400, "SERVICE"),
        (DIRECT, &" ".repeat((1 << 20) + 1), 413, "1 MiB"),
        (&format!("{DIRECT}Accept: image/png\r\n"), "ASK {}", 406, "text/csv"),
        (&format!("{DIRECT}Origin: http://other.test\r\n"), "ASK {}", 403, "origin"),
    ] {
        let (found, _, message) = server.send("POST /sparql", headers, body);
        assert!(found == status && message.contains(why), "{found} {message}");
    }
    folder.write("bad.kb", "A(a)\n(not A)(a)");
    let (status, _, message) = Server::start(&folder, &["bad.kb"]).send("POST /sparql", DIRECT, "ASK {}");
    assert!(status == 500 && message.contains("inconsistent\nbad.kb:1: A(a)"), "{message}");
}

/// Fifteen clients go on asking for as long as the sixteenth waits.
fn assert_fails_alone(options: &[&str], greedy: &str, why: &str) {
    let folder = folder();
    folder.write("counter.kb", &endless());
    let server = Server::start(&folder, &[&["d.ttl", "counter.kb"], options].concat());
    let ask = |query| server.send("POST /sparql", &format!("{DIRECT}Accept: text/csv\r\n"), query);
    let is_done = std::sync::OnceLock::new();
    std::thread::scope(|scope| {
        let modest = || {
            loop {
                let (was_done, (status, _, body)) = (is_done.get().is_some(), ask(WORKERS));
                assert_eq!((status, body.as_str()), (200, "x\r\nhttp://e.test/ann\r\n"));
                if was_done {
                    break;
                }
                std::thread::sleep(std::time::Duration::from_millis(200));
            }
        };
        (0..15).for_each(|_| drop(scope.spawn(modest)));
        is_done.get_or_init(|| ask(greedy));
    });
    let (status, _, body) = is_done.get().unwrap();
    assert_eq!((*status, body.as_str()), (500, why));
}

#[test]
fn a_query_that_runs_out_of_time_fails_alone() {
    assert_fails_alone(
        &["--timeout", "8"],
        "ASK { :Start rdfs:subClassOf owl:Nothing }",
        "unknown: the time limit was reached\n",
    );
}

#[test]
#[cfg(target_os = "linux")]
fn a_query_that_runs_out_of_memory_fails_alone() {
    let values = (0..30).map(|column| format!("VALUES ?v{column} {{ 1 2 3 }} ")).collect::<String>();
    let options = ["--timeout", "600", "--memory", "60M"];
    assert_fails_alone(&options, &format!("SELECT * {{ {values} }}"), "unknown: the memory limit was reached\n");
}

#[test]
#[ignore = "needs SPARQLWrapper and rdflib in the Python at ARBORY_PYTHON"]
fn real_clients_get_their_answers() {
    let folder = folder();
    let server = Server::start(&folder, &["d.ttl"]);
    let mut python = Command::new(std::env::var("ARBORY_PYTHON").unwrap());
    let run =
        python.args(["-c", include_str!("clients.py"), &format!("http://{}/sparql", server.address)]).output().unwrap();
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
}
