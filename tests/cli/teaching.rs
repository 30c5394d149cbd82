//! `show`, `game` and the lessons.

use std::fs;

use serde_json::Value;

use crate::folder::Folder;

const STAGES: [&str; 8] = ["normal-form", "two-way", "one-way", "query", "complement", "product", "game", "strategy"];
const QUERY: &str = "q() :- parent+(alcaeus, ?y), Deity(?y)";

#[test]
fn the_tutorial_runs_every_lesson() {
    let (tutorial, folder) = (include_str!("../../docs/tutorial.md").replace('\r', ""), Folder::with(&[]));
    for lesson in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/lessons")).unwrap().map(Result::unwrap) {
        let (name, text) = (lesson.file_name().into_string().unwrap(), fs::read_to_string(lesson.path()).unwrap());
        let query = text.lines().find_map(|line| line.strip_prefix("# query: ")).unwrap_or_default();
        let title = format!("#{}\n", text.lines().next().unwrap());
        assert!([&name, &title, query].iter().all(|part| tutorial.contains(part)), "{name}");
        folder.write(&name, &text);
    }
    folder.runs_as_shown(&tutorial);
}

#[test]
fn the_manual_shows_what_the_commands_print() {
    let manual = include_str!("../../docs/teaching.md").replace('\r', "");
    let game = manual.split("`small.pg`:\n\n```\n").nth(1).unwrap().split("```").next().unwrap();
    Folder::with(&[("small.pg", game)]).runs_as_shown(&manual);
}

#[test]
fn every_stage_names_its_concepts_in_every_format() {
    let folder = Folder::with(&[]);
    for stage in STAGES {
        for format in ["text", "dot", "svg", "json"] {
            let run = folder.run(&["show", stage, "family.kb", "-e", QUERY, "--format", format]);
            assert!(run.status == 0 && run.out.contains("Deity") && !run.out.contains("helper"), "{stage} {run:?}");
            assert!(format != "json" || run.out.parse::<Value>().unwrap()["title"] == stage);
        }
    }
    folder.run(&["show", "complement", "family.kb"]).ends(2, "").says("needs a query");
    folder.run(&["show", "two-way", "family.kb", "--format", "pgsolver"]).ends(2, "").says("only `show game`");
}

#[test]
fn a_large_stage_is_cut_and_says_so() {
    let chain: String = (0..40).map(|index| format!("A{index} SubClassOf r some A{}\n", index + 1)).collect();
    let folder = Folder::with(&[("chain.kb", &(chain + "A0(a)"))]);
    let query = "q() :- r/r/r/r/r/r/r(a, ?x), B(?x)";
    for stage in STAGES {
        let run = folder.run(&["show", stage, "chain.kb", "-e", query, "--max-states", "5"]);
        assert!(run.says("--max-states").out.contains("# cut") && !run.out.contains("A20"), "{stage} {run:?}");
        assert_eq!(
            folder.run(&["show", stage, "chain.kb", "-e", query]).err.matches("--max-states").count(),
            0,
            "{stage}"
        );
    }
}

#[test]
fn a_written_game_has_the_winner_of_the_query() {
    let folder = Folder::with(&[]);
    for (query, winner) in [(QUERY, "0 1;"), ("q() :- Deity(perseus)", "0 0 ")] {
        folder.write("game.pg", &folder.run(&["show", "game", "family.kb", "-e", query, "--format", "pgsolver"]).out);
        let solution = folder.run(&["game", "game.pg"]).says("verified").out.clone();
        assert!(solution.lines().nth(1).unwrap().starts_with(winner), "{solution}");
    }
}

#[test]
fn a_game_may_be_sparse_and_a_faulty_one_is_located() {
    let folder = Folder::with(&[("g.pg", "start 7;\n900 18446744073709551615 0 900 , 7 \"a;b\";\r\n7 2 1 7;")]);
    folder.run(&["game", "g.pg"]).ends(0, "paritysol 900;\n7 0;\n900 0 7;\n");
    for header in [1, 2] {
        folder.write("g.pg", &format!("parity {header};\n0 1 0 0;\n1 1 0 0;"));
        folder.run(&["game", "g.pg"]).says("verified");
    }
    for (game, fault) in [
        ("", "expected a node"),
        ("0 1 2 0;", "the owner is 0 or 1"),
        ("0 1 0;", "expected a successor"),
        ("0 1 0 0;\n0 1 0 0;", "g.pg:2:1"),
        ("0 1 0 3;", "there is no node 3"),
        ("0 1 0 0 \"open", "no end"),
        ("0 99999999999999999999 0 0;", "at most"),
        ("parity 2;\n0 1 0 0;", "cut short"),
        ("parity 1;\n0 1 0 0", "found the end of the file"),
    ] {
        folder.write("g.pg", game);
        folder.run(&["game", "g.pg"]).ends(2, "").says(fault);
    }
}
