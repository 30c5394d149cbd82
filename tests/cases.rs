//! Runs the cases of `tests/cases/*.toml`: knowledge bases and queries with known answers.

use std::fs;
use std::path::Path;
use std::time::Duration;

use arbory::{Answer, Error, Input, Limits, Loader, Shortcut, Verdict};
use serde::Deserialize;

/// Far more than any case needs. It turns a search that never ends into a failure with a name.
const PATIENCE: Duration = Duration::from_secs(120);

#[derive(Deserialize)]
struct File {
    case: Vec<Case>,
}

/// With no query, a case asks for consistency. Other keys (`why`, `proof`) are for the reader.
#[derive(Deserialize)]
struct Case {
    name: String,
    kb: String,
    query: Option<String>,
    #[serde(flatten)]
    expected: Outcome,
}

#[derive(Deserialize, PartialEq, Debug)]
enum Outcome {
    #[serde(rename = "expect")]
    Word(String),
    #[serde(rename = "rows")]
    Rows(Vec<Vec<String>>),
}

fn run(case: &Case, left_out: &[Shortcut]) -> Result<Outcome, Error> {
    let word = |word: &str| Outcome::Word(word.to_owned());
    let loader = left_out.iter().copied().fold(Loader::new(), Loader::without);
    let mut reasoner = loader.input(Input::text("kb", &case.kb)).limits(Limits::new().time(PATIENCE)).load()?;
    let Some(query) = &case.query else {
        return Ok(match reasoner.check()? {
            Verdict::Yes => word("consistent"),
            Verdict::No => word("inconsistent"),
            Verdict::Unknown(reason) => word(&format!("unknown: {reason}")),
        });
    };
    Ok(match reasoner.query(Input::text("query", query))? {
        Answer::Yes => word("true"),
        Answer::No => word("false"),
        Answer::Table(table) => Outcome::Rows(
            table.rows().map(|row| row.iter().flatten().map(|term| term.text().into()).collect()).collect(),
        ),
        other => word(&format!("{other:?}")),
    })
}

fn miss(mut case: Case, left_out: &[Shortcut]) -> Option<String> {
    if let Outcome::Rows(rows) = &mut case.expected {
        rows.sort();
    }
    let found = match run(&case, left_out) {
        Ok(outcome) if outcome == case.expected => return None,
        Ok(outcome) => format!("{outcome:?}"),
        Err(error) => error.to_string(),
    };
    Some(format!("{}: expected {:?}, found {found}", case.name, case.expected))
}

fn run_all(left_out: &[Shortcut]) {
    let files = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases")).unwrap();
    let texts = files.map(|file| fs::read_to_string(file.unwrap().path()).unwrap());
    let cases: Vec<_> = texts.flat_map(|text| toml::from_str::<File>(&text).unwrap().case).collect();
    assert!(!cases.is_empty());
    let misses: Vec<_> = cases.into_iter().filter_map(|case| miss(case, left_out)).collect();
    assert!(misses.is_empty(), "{} cases missed:\n{}", misses.len(), misses.join("\n"));
}

#[test]
fn every_case_gets_its_known_answer() {
    run_all(&[]);
}

#[test]
fn every_case_gets_its_known_answer_with_no_shortcut() {
    run_all(Shortcut::ALL);
}
