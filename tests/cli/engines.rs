//! The rewritings on the engines that they are written for. `.ci/run` runs these tests.
//!
//! `ARBORY_PYTHON` names a Python with the packages `clingo` and `up-fast-downward`, and `ARBORY_CORPUS` the corpus of
//! `docs/benchmarks.md`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

use fastrand::Rng;
use itertools::Itertools;
use serde_json::Value;

use crate::folder::{Folder, Run};
use crate::horn::{TASK, warehouse};

/// None if the data is inconsistent. An IRI has no angle brackets.
type Rows = Option<BTreeSet<Vec<String>>>;

fn python(folder: &Folder, arguments: &[&str]) -> Run {
    let python = env::var("ARBORY_PYTHON").expect("ARBORY_PYTHON is set");
    Command::new(python).current_dir(&folder.0).args(arguments).output().unwrap().into()
}

fn corpus(part: &str) -> PathBuf {
    std::path::absolute(env::var("ARBORY_CORPUS").expect("ARBORY_CORPUS is set")).unwrap().join(part)
}

fn table(path: &Path) -> Vec<Vec<String>> {
    fs::read_to_string(path).unwrap().lines().skip(1).map(|line| line.split('\t').map(Into::into).collect()).collect()
}

fn row<'a>(cells: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    cells.into_iter().map(|cell| cell.trim_matches(['<', '>']).to_owned()).collect()
}

fn by_arbory(folder: &Folder, arguments: &[&str]) -> Rows {
    let run = folder.run(&[&["query"], arguments].concat());
    match (run.status, run.out.as_str()) {
        (4, _) => None,
        (1, _) => Some(BTreeSet::new()),
        (0, "true\n") => Some(BTreeSet::from([Vec::new()])),
        (0, table) => Some(table.lines().skip(1).map(|line| row(line.split('\t'))).collect()),
        _ => panic!("{run:?}"),
    }
}

fn rewrite(folder: &Folder, arguments: &[&str]) {
    folder.run(&[&["rewrite", "--to", "datalog", "--out", "."], arguments].concat()).ends(0, "");
}

fn by_clingo(folder: &Folder) -> Rows {
    let run = python(folder, &["-m", "clingo", "--outf=2", "program.lp", "facts.lp"]);
    assert_eq!(run.err, "");
    let report: Value = serde_json::from_str(&run.out).unwrap();
    let atoms = report["Call"][0]["Witnesses"][0]["Value"].as_array().unwrap();
    let answer = |atom: &Value| {
        let terms = atom.as_str().unwrap().strip_prefix("answer")?.trim_matches(['(', ')']);
        Some(row(serde_json::from_str::<Vec<String>>(&format!("[{terms}]")).unwrap().iter().map(String::as_str)))
    };
    atoms.iter().map(answer).collect()
}

#[test]
#[ignore = "needs clingo and the corpus"]
fn clingo_answers_lubm() {
    let (folder, lubm) = (Folder::with(&[]), corpus("lubm"));
    let path = |name: &str| lubm.join(name).display().to_string();
    let (ontology, data) = (path("univ-bench.owl"), path("lubm1.nt.gz"));
    rewrite(&folder, &[&ontology, &data, "--facts"]);
    for query in table(&lubm.join("manifest.tsv")).iter().filter(|row| row[0].starts_with('q')).map(|row| path(&row[1]))
    {
        rewrite(&folder, &[&ontology, "-q", &query]);
        assert!(by_clingo(&folder) == by_arbory(&folder, &[&ontology, &data, "-q", &query]), "{query}");
    }
}

#[test]
#[ignore = "needs clingo"]
fn clingo_answers_random_horn_cases() {
    const AXIOMS: [&str; 8] = [
        "C < R some C",
        "C < R some (C and R some C)",
        "R some C < C",
        "C < R only C",
        "C and C < C",
        "C < R max 1 C",
        "C and C and C < Nothing",
        "r SubPropertyOf R",
    ];
    const QUERIES: [&str; 4] = [
        "q(?x) :- R(?x, ?y), C(?y)",
        "q(?x, ?y) :- R(?x, ?z), R(?y, ?z)",
        "q() :- R(?x, ?y), R(?y, ?z), C(?z), C(?x)",
        "q(?x, ?v) :- R(?x, ?y), g(?y, ?v)",
    ];
    const PATHS: [&str; 2] = ["q(?x) :- (R|t)+(?x, ?y), C(?y)", "q(?x, ?y) :- (R/[C]/R)*(?x, ?y), t(?x, ?z)"];
    let (folder, mut counts) = (Folder::with(&[]), [0; 3]);
    for seed in 0..120 {
        let rng = &mut Rng::with_seed(seed);
        let (more, queries) = match seed % 2 {
            0 => (["C < R some {I}", "(R max 1)(I)"], QUERIES.to_vec()),
            _ => (["Transitive t", "R SubPropertyOf t"], [&QUERIES[..], &PATHS].concat()),
        };
        let axioms = rng.choose_multiple(AXIOMS, 5).join("\n") + "\n" + &more.join("\n");
        let (data, query) = (r#"C(I), C(I), C(I), R(I, I), R(I, I), g(I, "x \\ \"y\"")"#, rng.choice(queries).unwrap());
        let [axioms, data, query] = [&axioms, data, query].map(|template| {
            let word = |c| match c {
                'C' => ["A", "B", "C", "D"][rng.usize(..4)].to_owned(),
                'R' => ["r", "s", "^r", "^s"][rng.usize(..4)].to_owned(),
                'I' => ["a", "b", "c"][rng.usize(..3)].to_owned(),
                '<' => "SubClassOf".to_owned(),
                other => other.to_string(),
            };
            template.chars().map(word).collect::<String>()
        });
        fs::write(folder.0.path().join("case.kb"), format!("{axioms}\n{data}")).unwrap();
        let arguments = &["case.kb", "-e", &query, "--unique-names"][..if seed % 3 == 0 { 4 } else { 3 }];
        rewrite(&folder, &[arguments, &["--facts"]].concat());
        let expected = by_arbory(&folder, arguments);
        assert_eq!(by_clingo(&folder), expected, "{arguments:?}\n{axioms}\n{data}");
        counts[expected.map_or(0, |rows| 1 + usize::from(!rows.is_empty()))] += 1;
    }
    assert!(counts.iter().all(|&count| count > 0), "{counts:?}");
}

#[test]
#[ignore = "needs clingo"]
fn a_program_needs_no_sight_of_its_data() {
    let cases = [
        ("A SubClassOf B", "age(a, 1), r(b, c)", "q(?x) :- (age|r)(?x, ?y)"),
        ("Functional age\nage Range rdfs:Literal", r#"age(a, 1), age(a, "1"^^xsd:date)"#, "q(?x) :- age(?x, ?y)"),
        ("A SubClassOf r value o", r#"A(a), name(o, "x")"#, "q(?x, ?v) :- r(?x, ?y), name(?y, ?v)"),
        ("Functional r", "r(a, _:x), r(a, b), A(_:x)", "q(?x) :- r(?x, b), A(b)"),
    ];
    for (ontology, data, query) in cases {
        let folder = Folder::with(&[("ontology.kb", ontology), ("data.kb", data)]);
        rewrite(&folder, &["ontology.kb", "-e", query, "--unique-names"]);
        rewrite(&folder, &["data.kb", "--facts"]);
        let expected = by_arbory(&folder, &["ontology.kb", "data.kb", "-e", query, "--unique-names"]);
        assert_eq!(by_clingo(&folder), expected, "{ontology}\n{data}");
    }

    let folder = Folder::with(&[("ontology.kb", "age Domain Person"), ("data.kb", "age(a, 1)")]);
    rewrite(&folder, &["ontology.kb", "-e", "q(?x) :- Person(?x)"]);
    rewrite(&folder, &["data.kb", "--facts"]);
    assert!(python(&folder, &["-m", "clingo", "program.lp", "facts.lp"]).out.contains(r#"misused("<age>")"#));
}

/// The length of Fast Downward's shortest plan for the compiled task, which must be a plan for the original.
fn by_downward(folder: &Folder, task: &[&str]) -> usize {
    const LOCATE: &str =
        "import importlib.util as u; print(u.find_spec('up_fast_downward').submodule_search_locations[0])";
    folder.run(&[&["rewrite", "--to", "pddl", "--out", "job"], task].concat()).ends(0, "");
    let driver = format!("{}/downward/fast-downward.py", python(folder, &["-c", LOCATE]).out.trim());
    let run = python(folder, &[&driver, "job/domain.pddl", "job/problem.pddl", "--search", "astar(blind())"]);
    assert_eq!(run.status, 0, "{task:?}\n{}{}", run.out, run.err);
    folder.run(&[&["plan", "--replay", "sas_plan"], task].concat()).ends(0, "valid\n");
    fs::read_to_string(folder.0.path().join("sas_plan")).unwrap().lines().filter(|line| line.starts_with('(')).count()
}

#[test]
#[ignore = "needs Fast Downward and the corpus"]
fn fast_downward_finds_the_known_lengths() {
    assert_eq!(by_downward(&warehouse(), &TASK), 6);
    let (folder, ekab) = (Folder::with(&[]), corpus("ekab"));
    let (instances, expected) = (table(&ekab.join("instances.tsv")), table(&ekab.join("expected.tsv")));
    let solved = expected.iter().filter_map(|row| Some((row, row[2].parse::<usize>().ok().filter(|&it| it > 0)?)));
    let smallest = solved.unique_by(|(row, _)| &row[0]).collect_vec();
    assert!(smallest.len() > 1);
    for (known, length) in smallest {
        let instance = instances.iter().find(|row| row[..2] == known[..2]).unwrap();
        let [ontology, domain, problem] = [2, 3, 4].map(|column| ekab.join(&instance[column]).display().to_string());
        assert_eq!(by_downward(&folder, &[&ontology, "--domain", &domain, "--problem", &problem]), length, "{problem}");
    }
}
