//! Bad input, bad usage and limits.

use crate::folder::Folder;

#[test]
fn a_syntax_error_shows_the_file_the_line_and_the_text() {
    let run = Folder::with(&[("bad.kb", "A(a)\nA SubClassOf and B\n")]).run(&["check", "bad.kb"]);
    run.ends(2, "")
        .says("error: expected")
        .says("--> bad.kb:2:14\n  |\n2 | A SubClassOf and B\n  |              ^^^\n");
}

#[test]
fn a_fault_in_a_query_is_located() {
    let folder = Folder::with(&[("bad.rq", "\nq(?x) :- Deity(?x))")]);
    folder.run(&["query", "family.kb", "-q", "bad.rq"]).ends(2, "").says("--> bad.rq:2:19");
    folder.run(&["query", "family.kb", "-e", "q(?x) :- Deity(?x))"]).ends(2, "").says("--> <query>:1:19");
}

#[test]
fn a_missing_file_is_named() {
    let folder = Folder::with(&[]);
    folder.run(&["check", "absent.owl"]).ends(2, "").says("absent.owl");
    folder.run(&["query", "family.kb", "-q", "absent.rq"]).ends(2, "").says("absent.rq");
}

#[test]
fn bad_usage_is_explained() {
    let folder = Folder::with(&[]);
    for (arguments, complaint) in [
        ("", "Usage"),
        ("check", "<FILE>"),
        ("query family.kb", "--expression"),
        ("query family.kb -e q() --out results", "--query"),
        ("query family.kb -e q() --format yaml", "table, tsv, csv, json, xml"),
        ("check family.kb --timeout -1", "seconds above 0"),
        ("check family.kb --memory lots", "500M"),
    ] {
        folder.run(&arguments.split_whitespace().collect::<Vec<_>>()).ends(2, "").says(complaint);
    }
}

#[test]
fn a_result_replaces_neither_another_nor_an_input() {
    let folder = Folder::with(&[("a.rq", ""), ("a.txt", ""), ("a.xml", "")]);
    folder.run(&["query", "family.kb", "-q", "a.rq", "-q", "a.txt", "--out", "."]).ends(2, "").says("both write");
    folder.run(&["query", "a.xml", "-q", "a.rq", "--out", ".", "--format", "xml"]).ends(2, "").says("overwrite");
}

#[test]
fn the_memory_limit_ends_in_unknown() {
    Folder::with(&[]).run(&["check", "family.kb", "--memory", "1K"]).ends(3, "unknown\n").says("memory limit");
}

#[cfg(unix)]
#[test]
fn the_time_limit_holds_while_an_input_never_ends() {
    let folder = Folder::with(&[]);
    for arguments in [&["check", "/dev/stdin"][..], &["query", "family.kb", "-q", "/dev/stdin"]] {
        let (never_ends, _kept_open) = std::io::pipe().unwrap();
        let output = folder.command(arguments).args(["--timeout", "0.2"]).stdin(never_ends).output().unwrap();
        crate::folder::Run::from(output).ends(3, "unknown\n").says("time limit");
    }
}

#[test]
fn deep_nesting_is_refused() {
    let deep = format!("A SubClassOf {}B{}", "(r some ".repeat(100_000), ")".repeat(100_000));
    let run = Folder::with(&[("deep.kb", &deep)]).run(&["check", "deep.kb"]);
    assert!(run.ends(2, "").says("deep.kb:1").err.len() < 1000);
}

#[test]
fn a_message_cannot_steer_the_terminal() {
    let folder = Folder::with(&[("bad.kb", "A(a) \u{1b}[2J\u{9b}")]);
    folder.run(&["check", "bad.kb"]).ends(2, "").says("A(a) \\u001B[2J\\u009B");
}

#[test]
fn a_message_abbreviates_what_an_expression_repeats() {
    let level = |level: usize| {
        let connective = ["intersectionOf", "unionOf"][level % 2];
        format!("_:n{level} owl:{connective} (_:n{0} _:n{0}) .\n", level + 1)
    };
    let levels: String = (0..40).map(level).collect();
    let text = format!("PREFIX owl: <http://www.w3.org/2002/07/owl#>\n<urn:a> a _:n0 .\n{levels}");
    let folder = Folder::with(&[("shared.ttl", &(text + "_:n40 owl:complementOf owl:Thing ."))]);
    assert!(folder.run(&["classify", "shared.ttl"]).ends(4, "").says("…").err.len() < 30_000);
    assert!(folder.run(&["check", "shared.ttl", "--explain"]).out.contains('…'));
}
