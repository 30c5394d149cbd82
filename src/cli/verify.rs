//! `arbory verify` and `arbory check --finite`: a proof, or a smallest database.

use std::path::Path;

use arbory::{Claim, Counterexample, Error, Finding, Precondition};
use itertools::Itertools;
use serde_json::json;

use super::arguments::{Check, Report, Verify};
use super::findings::{Sheet, breach_lines};
use super::{Outcome, Status, fail, load_with, output, report};

/// The verdict and the size come before the text of a database.
const HEAD: usize = 2;

pub fn run(arguments: &Verify) -> Outcome<Status> {
    let Verify { action, pre, run, post, show_precondition, max_size, out, format, common } = arguments;
    out.iter().try_for_each(|path| output::expect_no_input(path, &common.files, "--out"))?;
    let claim = action.as_ref().map(Claim::action).or_else(|| run.as_ref().map(Claim::run)).unwrap_or_default();
    let claim = post.iter().fold(pre.iter().fold(claim, Claim::pre), Claim::post);
    let mut reasoner = load_with(common, *max_size, |loader| loader)?;
    let preconditions = match show_precondition.then(|| reasoner.preconditions(&claim)) {
        None => None,
        Some(Err(Error::Unfinished(reason))) => {
            report::note(&format!("no precondition is shown: {reason}"));
            None
        }
        Some(outcome) => Some(outcome.map_err(fail)?),
    };
    let finding = reasoner.verify(&claim);
    report::warnings(&reasoner.take_warnings().into_iter().unique_by(ToString::to_string).collect_vec());
    let mut sheet = match finding.map_err(fail)? {
        Finding::None => Sheet::new("preserved", Status::Yes),
        Finding::Found(counterexample) => saved(violated(&counterexample), out.as_deref())?,
        Finding::Unknown { reason, ruled_out, .. } => Sheet::unknown(&reason, ruled_out, "counterexample", "element"),
    };
    preconditions.inspect(|preconditions| add_preconditions(&mut sheet, preconditions));
    sheet.print(*format)
}

pub fn check_finite(Check { max_size, common, .. }: &Check) -> Outcome<Status> {
    let sheet = match load_with(common, *max_size, |loader| loader)?.check_finite().map_err(fail)? {
        Finding::None => Sheet::new("inconsistent", Status::No),
        Finding::Found(model) => {
            let mut sheet = Sheet::new("consistent", Status::Yes);
            sheet.size(&model);
            sheet.lines.extend(model.statements);
            sheet
        }
        Finding::Unknown { reason, ruled_out, .. } => Sheet::unknown(&reason, ruled_out, "model", "element"),
    };
    sheet.print(Report::Text)
}

fn violated(Counterexample { database, values, run, change, breaches, .. }: &Counterexample) -> Sheet {
    let mut sheet = Sheet::new("violated", Status::No);
    sheet.size(database);
    sheet.lines.extend_from_slice(&database.statements);
    sheet.comment(&format!("run: {}", run.join("; ")));
    sheet.set("run", &run[..]);
    sheet.values(values);
    for (verb, facts) in [("adds", &change.added), ("removes", &change.removed)] {
        if !facts.is_empty() {
            sheet.comment(&format!("{verb}: {}", facts.join(", ")));
        }
    }
    sheet.change(change);
    breaches.iter().flat_map(breach_lines).for_each(|line| sheet.comment(&line));
    sheet.breaches(breaches);
    sheet
}

fn saved(sheet: Sheet, path: Option<&Path>) -> Outcome<Sheet> {
    let write =
        |path| output::save(path, |out| sheet.lines[HEAD..].iter().try_for_each(|line| writeln!(out, "{line}")));
    path.map(write).transpose().map(|_| sheet)
}

fn add_preconditions(sheet: &mut Sheet, preconditions: &[Precondition]) {
    for Precondition { run, formulas, definitions, .. } in preconditions {
        let summary = if formulas.is_empty() { " none" } else { "" };
        sheet.comment(&format!("weakest precondition of {}:{summary}", run.join("; ")));
        formulas.iter().for_each(|formula| sheet.comment(&format!("  {formula}")));
        definitions.iter().for_each(|definition| sheet.comment(&format!("  where {definition}")));
    }
    let entry = |it: &Precondition| json!({ "run": it.run, "formulas": it.formulas, "definitions": it.definitions });
    sheet.set("preconditions", preconditions.iter().map(entry).collect_vec());
}
