//! The guards and limits of `serve`. The page itself is tested in tests/page/.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Stdio};

use serde_json::{Value, json};

use crate::folder::Folder;

pub struct Server {
    process: Child,
    pub address: String,
}

impl Server {
    pub fn start(folder: &Folder, arguments: &[&str]) -> Self {
        let mut command = folder.command(&[&["serve", "--port", "0"], arguments].concat());
        let (mut process, mut line) =
            (command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap(), String::new());
        BufReader::new(process.stdout.take().unwrap()).read_line(&mut line).unwrap();
        Self { process, address: line.trim().trim_start_matches("http://").trim_end_matches('/').to_owned() }
    }

    /// The status, the head and the body of the response. The `Host` is the server's unless the headers give one.
    pub fn send(&self, start: &str, headers: &str, body: &str) -> (u16, String, String) {
        let host = if headers.contains("Host:") { String::new() } else { format!("Host: {}\r\n", self.address) };
        let (mut stream, mut response) = (TcpStream::connect(&self.address).unwrap(), Vec::new());
        // A refusal may come before the whole body is sent.
        let _ = write!(
            stream,
            "{start} HTTP/1.1\r\n{host}{headers}Connection: close\r\nContent-Length: {}\r\n\r\n{body}",
            body.len()
        );
        let _ = stream.read_to_end(&mut response);
        let response = String::from_utf8(response).unwrap();
        let (head, body) = response.split_once("\r\n\r\n").unwrap();
        (head[9..12].parse().unwrap(), head.to_owned(), body.to_owned())
    }

    fn work(&self, request: &Value) -> Value {
        let (status, _, body) = self.send("POST /work", JSON, &request.to_string());
        assert_eq!(status, 200, "{body}");
        body.parse().unwrap()
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill().and_then(|()| self.process.wait());
    }
}

const JSON: &str = "Content-Type: application/json\r\n";

/// A binary counter, whose one model is a chain of 2⁴⁰ elements.
pub fn endless() -> String {
    let bits = |letter, below: usize| (0..below).map(move |bit| format!("{letter}{bit} and ")).collect::<String>();
    let rules = (0..40).map(|bit| {
        let (ones, zeros, carry) = (bits('B', bit), bits('Z', bit), bits('Z', bit).replace("and", "or") + "Nothing");
        let keep = ['B', 'Z'].map(|it| format!("{it}{bit} and ({carry}) SubClassOf r only {it}{bit}\n")).concat();
        format!("{ones}Z{bit} SubClassOf r some Thing and r only ({zeros}B{bit})\nB{bit} DisjointWith Z{bit}\n{keep}")
    });
    format!("{}Start EquivalentTo {}Thing\n", rules.collect::<String>(), bits('Z', 40))
}

#[test]
fn only_its_own_names_and_pages_may_use_it() {
    let folder = Folder::with(&[]);
    let server = Server::start(&folder, &["--allow-host", "lecture.test"]);
    assert!(server.address.starts_with("127.0.0.1:"));
    let (status, head, page) = server.send("GET /", "", "");
    assert!(status == 200 && head.contains("default-src 'none'") && page.contains("<title>Arbory"));
    let own = format!("Origin: http://{}\r\n", server.address);
    for (headers, status) in [
        ("Host: localhost:9\r\n", 200),
        ("Host: [::1]\r\n", 200),
        ("Host: lecture.test\r\nOrigin: https://lecture.test\r\n", 200),
        (&own, 200),
        ("Host: other.test\r\n", 403),
        ("Host: localhost.other.test\r\n", 403),
        ("Host: other.test@localhost\r\n", 403),
        ("Origin: http://other.test\r\n", 403),
        ("Origin: http://127.0.0.1:1\r\n", 403),
        ("Origin: null\r\n", 403),
    ] {
        assert_eq!(server.send("GET /setup.json", headers, "").0, status, "{headers}");
    }
    assert_eq!(server.send("POST /work", "Content-Type: text/plain\r\n", "{}").0, 415);
    assert_eq!(server.send("POST /work", JSON, "{\"view\": \"answers\", \"file\": \"family.kb\"}").0, 400);
    assert_eq!(server.send("POST /work", JSON, &" ".repeat((1 << 20) + 1)).0, 413);
    folder.run(&["serve", "--port", server.address.rsplit(':').next().unwrap()]).ends(2, "").says("--port");
}

#[test]
fn no_request_opens_a_file() {
    let secret = "Ontology(<http://e.test/secret> ClassAssertion(<http://e.test/A> <http://e.test/hidden>))";
    let folder = Folder::with(&[("secret.ofn", secret), ("opened.kb", "B(b)")]);
    let server = Server::start(&folder, &["family.kb", "opened.kb"]);
    let setup: Value = server.send("GET /setup.json", "", "").2.parse().unwrap();
    assert_eq!((&setup["opened"], &setup["loaded"]), (&json!("B(b)"), &json!(["family.kb"])));
    for path in ["/family.kb", "/../family.kb", "/%2e%2e/secret.ofn"] {
        assert_eq!(server.send(&format!("GET {path}"), "", "").0, 404);
    }
    let ask = |kb: &str| {
        server.work(&json!({ "view": "answers", "kb": kb, "query": "q(?x) :- Thing(?x)", "withFiles": true }))
    };
    assert_eq!(ask("")["table"]["count"], 2);
    for iri in ["http://e.test/secret".to_owned(), format!("file://{}/secret.ofn", folder.0.path().display())] {
        let reply = ask(&format!("Ontology(Import(<{iri}>))"));
        assert!(
            reply["faults"][0]["message"].as_str().unwrap().contains("not found")
                && !reply.to_string().contains("hidden")
        );
    }
}

#[test]
fn a_request_past_a_limit_harms_no_other() {
    let folder = Folder::with(&[]);
    for (limit, reason) in [(["--timeout", "1"], "time"), (["--memory", "60M"], "memory")] {
        let server = Server::start(&folder, &limit);
        let reply = server.work(&json!({ "view": "answers", "kb": endless() + "Start(a)" }));
        assert!(reply["unknown"].as_str().unwrap().contains(reason), "{reply}");
        assert_eq!(server.work(&json!({ "view": "answers", "kb": "A(a)" }))["verdict"], "consistent");
    }
}
