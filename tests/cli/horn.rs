//! `plan` in PDDL and `rewrite`: their flags and their files.

use std::fs;

use serde_json::{Value, json};

use crate::folder::Folder;

pub const TASK: [&str; 5] = ["ontology.kb", "--domain", "domain.pddl", "--problem", "problem.pddl"];

pub fn warehouse() -> Folder {
    Folder::with(&[
        ("ontology.kb", include_str!("../../examples/warehouse/ontology.kb")),
        ("domain.pddl", include_str!("../../examples/warehouse/domain.pddl")),
        ("problem.pddl", include_str!("../../examples/warehouse/problem.pddl")),
    ])
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let manuals =
        [(include_str!("../../docs/planning.md"), "shortcut.plan"), (include_str!("../../docs/datalog.md"), "pets.kb")];
    for (manual, file) in manuals {
        let (manual, folder) = (manual.replace('\r', ""), warehouse());
        let text = manual.split(&format!("`{file}`:\n\n```\n")).nth(1).unwrap().split("```").next().unwrap();
        fs::write(folder.0.path().join(file), text).unwrap();
        folder.runs_as_shown(&manual);
    }
}

#[test]
fn a_printed_plan_replays() {
    let folder = warehouse();
    let plan = |more: &[&str]| folder.run(&[&["plan"], &TASK[..], more].concat());
    fs::write(folder.0.path().join("found"), plan(&[]).out).unwrap();
    plan(&["--replay", "found"]).ends(0, "valid\n");

    fs::write(folder.0.path().join("short"), "(seal pallet)").unwrap();
    let report: Value = serde_json::from_str(&plan(&["--replay", "short", "--format", "json"]).out).unwrap();
    assert_eq!((&report["verdict"], &report["taken"]), (&json!("invalid"), &json!(1)));
    fs::write(folder.0.path().join("odd"), "(seal pallet)\n(fly pallet)").unwrap();
    plan(&["--replay", "odd"]).ends(2, "").says("odd:2:1").says("no action `fly`");
}

#[test]
fn flags_that_do_not_belong_together_are_refused() {
    let folder = warehouse();
    let rewrite = |more: &[&str]| folder.run(&[&["rewrite"], &TASK[..], more].concat());
    rewrite(&["--to", "pddl"]).ends(2, "").says("--out");
    rewrite(&["--to", "datalog"]).ends(2, "").says("needs a query");
    rewrite(&["--to", "pddl", "--out", "."]).ends(2, "").says("would overwrite");
    folder.run(&[&["plan"], &TASK[..], &["--goal", "A(a)"]].concat()).ends(2, "").says("cannot be used with");
    folder.run(&["plan", "--domain", "domain.pddl"]).ends(2, "").says("--problem");
    folder.run(&["plan", "--db", "family.kb", "--goal", "A(a)"]).ends(2, "").says("FILE");
}

#[test]
fn what_cannot_be_split_into_program_and_data_is_named() {
    let folder = Folder::with(&[("blank.kb", "(r some A)(_:x)"), ("denial.kb", "not r(a, b)")]);
    let rewrite = |more: &[&str]| folder.run(&[&["rewrite", "--to", "datalog"], more].concat());
    rewrite(&["blank.kb", "-e", "q(?x) :- r(?x, ?y)"]).ends(2, "").says("give it a name");
    rewrite(&["family.kb", "-e", "SELECT ?x WHERE { ?x !a ?y }"]).ends(2, "").says("negated property set");
    rewrite(&["denial.kb", "--facts"]).says("are no facts");
}

#[test]
fn souffle_gets_declarations_and_a_file_for_each_input() {
    let folder = Folder::with(&[("data.kb", r#"motto(perseus, "a\tb\n\"c\"")"#)]);
    let query = r#"q(?x) :- parent+(?x, ?y), Deity(?y)"#;
    let flags = ["--to", "datalog", "--dialect", "souffle", "--facts", "--out", "job"];
    folder.run(&[&["rewrite", "family.kb", "data.kb", "-e", query], &flags[..]].concat()).ends(0, "");
    let read = |name: &str| fs::read_to_string(folder.0.path().join("job").join(name)).unwrap();
    assert_eq!(read("link.facts"), "<parent>\t<alcaeus>\t<perseus>\n");
    assert_eq!(read("value.facts"), format!("<motto>\t<perseus>\t{}\n", r#""a\tb\n\"c\"""#));

    let program = read("program.dl");
    assert!(program.contains(".decl answer(c0: symbol)\n.output answer\n"), "{program}");
    for line in program.lines().filter(|line| !line.starts_with("//")) {
        if let Some(input) = line.strip_prefix(".input ") {
            assert!(folder.0.path().join(format!("job/{input}.facts")).exists(), "{input}");
        }
        let calls = line.split([' ', '!']).filter_map(|word| word.split_once('('));
        calls.for_each(|(relation, _)| assert!(program.contains(&format!(".decl {relation}(")), "{line}"));
    }
}
