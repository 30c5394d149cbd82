//! `apply`, `verify` and `plan`: their files and their JSON.

use std::fs;

use serde_json::{Value, json};

use crate::folder::Folder;

const STAFF: &str = include_str!("../../examples/projects-db.kb");

fn folder() -> Folder {
    let examples = [("projects.kb", include_str!("../../examples/projects.kb")), ("projects-db.kb", STAFF)];
    Folder::with(&[examples[0], examples[1], ("drive.kb", include_str!("../../examples/drive.kb"))])
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let (manual, folder) = (include_str!("../../docs/updates.md").replace('\r', ""), folder());
    let endless = manual.split("`endless.kb`:\n\n```\n").nth(1).unwrap().split("```").next().unwrap();
    fs::write(folder.0.path().join("endless.kb"), endless).unwrap();
    folder.runs_as_shown(&manual);
}

#[test]
fn the_database_is_replaced_only_when_asked_and_valid() {
    let folder = folder();
    let apply =
        |more: &[&str]| folder.run(&[&["apply", "projects.kb", "--db", "projects-db.kb", "--run"], more].concat());
    apply(&["finish(p1)", "--out", "./projects-db.kb"]).ends(2, "").says("--in-place");
    apply(&["finish(p1)", "--out", "projects.kb"]).ends(2, "").says("would overwrite");
    assert_eq!(apply(&["finishHastily(p1)", "--in-place"]).says("left as it was").status, 1);
    assert_eq!(folder.read("projects-db.kb"), STAFF);

    let printed = apply(&["finish(p1)"]).out;
    apply(&["finish(p1)", "--in-place"]).ends(0, "valid\n").says("1 fact added, 5 facts removed");
    assert_eq!(folder.read("projects-db.kb"), printed);
}

#[test]
fn rdf_is_written_in_the_syntax_that_the_ending_names() {
    let folder = folder();
    let data = "@prefix : <http://e.test/> . :p a :Prj, :ActivePrj ; :note \"<a>\\r& \\\"b\\\"\" . [] a :Empl ; :worksFor :p, :q . :q a :Prj, :ActivePrj .";
    fs::write(folder.0.path().join("0.ttl"), data).unwrap();
    for (db, out) in [("0.ttl", "1.rdf"), ("1.rdf", "2.nt.gz"), ("2.nt.gz", "3.ttl"), ("3.ttl", "4.nt")] {
        folder.run(&["apply", "projects.kb", "--db", db, "--run", "finish(p)", "--out", out]).ends(0, "valid\n");
    }
    let triples = folder.read("4.nt");
    assert_eq!(triples.lines().count(), 7);
    assert!(triples.contains("<http://e.test/FinishedPrj> .") && triples.contains(r#""<a>\r& \"b\"""#), "{triples}");

    let finish = |db, out| folder.run(&["apply", "projects.kb", "--db", db, "--run", "finish(p)", "--out", out]);
    finish("0.ttl", "new.kb").ends(2, "").says("RDF");
    fs::write(folder.0.path().join("odd.nt"), "<urn:e:p> <http://e.test/1> <urn:e:q> .").unwrap();
    finish("odd.nt", "odd.rdf").ends(2, "").says("RDF/XML cannot hold");

    fs::write(folder.0.path().join("graphs.nq"), "<urn:a> <urn:p> <urn:b> <urn:g> .").unwrap();
    folder.run(&["apply", "projects.kb", "--db", "graphs.nq"]).ends(0, "valid\n");
    folder.run(&["apply", "projects.kb", "--db", "graphs.nq", "--run", "finish(a)"]).ends(2, "").says("named graphs");
}

#[test]
fn a_counterexample_and_a_plan_replay_as_they_are_printed() {
    let folder = folder();
    let verdict = folder.run(&["verify", "drive.kb", "--out", "bug.kb", "--format", "json"]);
    let verdict: Value = serde_json::from_str(&verdict.out).unwrap();
    assert_eq!((&verdict["verdict"], &verdict["elements"]), (&json!("violated"), &json!(5)));
    folder.run(&["apply", "drive.kb", "--db", "bug.kb"]).ends(0, "valid\n");
    let replay = folder.run(&[
        "apply",
        "drive.kb",
        "--db",
        "bug.kb",
        "--run",
        verdict["run"][0].as_str().unwrap(),
        "--format",
        "json",
    ]);
    let replayed: Value = serde_json::from_str(&replay.out).unwrap();
    assert_eq!((replay.status, &replayed["breaches"][0]["line"]), (1, &verdict["breaches"][0]["line"]));

    let plan = folder.run(&[
        "plan",
        "projects.kb",
        "--db",
        "projects-db.kb",
        "--goal",
        "FinishedPrj(p1), Empl(e3)",
        "--keep-constraints",
    ]);
    let after = folder.run(&["apply", "projects.kb", "--db", "projects-db.kb", "--run", &plan.out]);
    assert!(after.status == 0 && after.out.contains("Empl(e3)") && after.out.contains("FinishedPrj(p1)"), "{after:?}");
}

#[test]
fn unknown_gives_the_size_that_was_ruled_out() {
    let run = folder().run(&["verify", "drive.kb", "--max-size", "3"]);
    run.ends(3, "unknown\n").says("no counterexample of up to 3 elements");
}
