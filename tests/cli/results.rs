//! Verdicts, tables and conflicts.

use std::fs;

use crate::folder::{FAMILY, Folder, Run};

const DESCENDANTS: &str = "q(?x) :- parent+(?x, ?y), Deity(?y)";
const THEIR_TSV: &str = "?x\n<alcaeus>\n<perseus>\n";
const TRUE: &str = "q() :- Deity(?x)";
const FALSE: &str = "q() :- Deity(perseus)";

#[test]
fn check_gives_a_verdict() {
    let folder = Folder::with(&[("godless.kb", "Deity SubClassOf Nothing")]);
    assert_eq!(folder.run(&["check", "family.kb"]).ends(0, "consistent\n").err, "");
    folder.run(&["check", "family.kb", "godless.kb"]).ends(1, "inconsistent\n");
}

#[test]
fn unique_names_keep_individuals_apart() {
    let folder = Folder::with(&[("two.kb", "Functional mother\nmother(a, b), mother(a, c)")]);
    folder.run(&["check", "two.kb"]).ends(0, "consistent\n");
    folder.run(&["check", "two.kb", "--unique-names"]).ends(1, "inconsistent\n");
}

#[test]
fn a_missing_import_is_an_error_unless_ignored() {
    let folder = Folder::with(&[("a.ofn", "Ontology(<urn:a> Import(<urn:absent>))")]);
    folder.run(&["check", "a.ofn"]).ends(2, "").says("urn:absent");
    folder.run(&["check", "a.ofn", "--ignore-imports"]).ends(0, "consistent\n");
}

#[test]
fn an_axiom_outside_the_logic_is_a_warning_unless_strict() {
    let atom = |class| format!("ClassAtom(<urn:{class}> Variable(<urn:x>))");
    let rule = format!("Ontology(<urn:a>\nDLSafeRule(Body({}) Head({})))", atom("A"), atom("B"));
    let folder = Folder::with(&[("rule.ofn", &rule)]);
    folder.run(&["check", "rule.ofn"]).ends(0, "consistent\n").says("warning").says("rule.ofn:2");
    folder.run(&["check", "rule.ofn", "--strict"]).ends(2, "").says("error").says("rule.ofn:2");
}

#[test]
fn each_format_writes_tables_and_booleans() {
    let folder = Folder::with(&[]);
    let run = |query, format| folder.run(&["query", "family.kb", "-e", query, "--format", format]);
    run(DESCENDANTS, "tsv").ends(0, THEIR_TSV);
    run(DESCENDANTS, "csv").ends(0, "x\r\nalcaeus\r\nperseus\r\n");
    assert!(run(DESCENDANTS, "json").out.contains(r#"{"x":{"type":"uri","value":"alcaeus"}}"#));
    assert!(run(DESCENDANTS, "xml").out.contains(r#"<binding name="x"><uri>alcaeus</uri></binding>"#));
    for format in ["table", "tsv", "csv"] {
        run(TRUE, format).ends(0, "true\n");
        run(FALSE, format).ends(1, "false\n");
    }
    run(FALSE, "json").ends(1, "{\"head\":{},\"boolean\":false}\n");
    assert!(run(TRUE, "xml").out.contains("<boolean>true</boolean>"));
}

#[test]
fn a_name_that_is_not_there_gets_a_warning() {
    let run = Folder::with(&[]).run(&["query", "family.kb", "-e", "q(?x) :- Demigot(?x)"]);
    run.ends(0, "?x\n").says("warning").says("Demigod");
}

#[test]
fn queries_run_in_the_order_given_and_the_worst_status_stands() {
    let folder = Folder::with(&[("all.rq", DESCENDANTS)]);
    let run = folder.run(&["query", "family.kb", "-e", FALSE, "-q", "all.rq", "-e", TRUE]);
    run.ends(1, &format!("false\n\n{THEIR_TSV}\ntrue\n"));
    folder.run(&["query", "family.kb", "-e", "q(", "-e", TRUE]).ends(2, "\ntrue\n").says("<query 1>");
}

#[test]
fn out_writes_a_file_for_each_query() {
    let folder = Folder::with(&[("all.v2.rq", DESCENDANTS), ("any.rq", TRUE)]);
    folder.run(&["query", "family.kb", "-q", "all.v2.rq", "-q", "any.rq", "--out", "new/results"]).ends(0, "");
    let results = folder.0.path().join("new/results");
    assert_eq!(fs::read_to_string(results.join("all.v2.tsv")).unwrap(), THEIR_TSV);
    assert_eq!(fs::read_to_string(results.join("any.tsv")).unwrap(), "true\n");
    assert_eq!(fs::read_dir(results).unwrap().count(), 2);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, closed) = std::io::pipe().unwrap();
    drop(reader);
    let folder = Folder::with(&[]);
    let output = folder.command(&["query", "family.kb", "-e", DESCENDANTS]).stdout(closed).output().unwrap();
    assert_eq!(Run::from(output).ends(0, "").err, "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = fs::File::create("/dev/full").unwrap();
    let folder = Folder::with(&[]);
    let output = folder.command(&["check", "family.kb"]).stdout(full).output().unwrap();
    Run::from(output).ends(2, "").says("cannot write");
}

#[test]
fn a_conflict_among_many_facts_is_named_alone() {
    let mut data: String = (0..2000).map(|n| format!("<urn:p{n}> <urn:x:parent> <urn:p{}> .\n", n + 1)).collect();
    data += "<urn:p700> <http://www.w3.org/1999/02/22-rdf-syntax-ns#type> <urn:x:Orphan> .\n";
    let axioms = "<urn:x:Orphan> SubClassOf <urn:x:parent> only Nothing\nA SubClassOf B";
    let folder = Folder::with(&[("data.nt", &data), ("axioms.kb", axioms)]);
    let run = folder.run(&["query", "data.nt", "axioms.kb", "-e", "q(?x) :- A(?x)"]);
    run.ends(4, "").says("each of them is needed").says("data.nt:701: ").says("data.nt:2001: ").says("axioms.kb:1: ");
    assert_eq!(run.err.lines().filter(|line| line.starts_with("  ")).count(), 3, "{}", run.err);
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let manual = include_str!("../../docs/commands.md").replace('\r', "");
    let file = |name| manual.split(&format!("`{name}`:\n\n```\n")).nth(1).unwrap().split("```").next().unwrap();
    assert_eq!(file("family.kb"), FAMILY);
    let folder = Folder::with(&["mortals.kb", "goal.kb", "pets.kb"].map(|name| (name, file(name))));
    folder.runs_as_shown(&manual);
}
