//! Verification of a workflow that grows by stages, and an update of a large database. No peer does either.

use std::fmt::Write;
use std::path::Path;

use itertools::iproduct;

use crate::Result;
use crate::answer::Answer;
use crate::process::write;
use crate::work::{Task, Work};

/// A stage has five constraints, and one conditional around five steps.
const STAGES: [usize; 3] = [10, 20, 40];

pub fn list(facts: usize) -> impl Iterator<Item = Work> {
    let verifying = iproduct!(STAGES, [true, false]).map(|(stages, is_safe)| {
        Work::new(format!("change/verify-{stages}-{}", if is_safe { "safe" } else { "unsafe" }), move |folder| {
            let schema = write(folder, "workflow.kb", &workflow(stages, is_safe))?;
            Ok((Task::Verify(schema), Some(Answer::Truth(is_safe))))
        })
    });
    let applying = Work::new("change/apply".into(), move |folder| update(facts, folder));
    verifying.chain([applying]).map(|work| Work { has_peers: false, ..work })
}

/// Closing a task at one stage opens it at the next, so each condition reads what the one before has changed. The unsafe
/// form leaves the task with its owner at the last stage.
fn workflow(stages: usize, is_safe: bool) -> String {
    let (mut constraints, mut steps) = (String::new(), String::new());
    for (this, next) in (1..=stages).zip(2..) {
        constraints += &format!(
            "Open{this} DisjointWith Done{this}
             owner{this} Domain Open{this}
             owner{this} Range Staff
             Open{this} SubClassOf owner{this} exactly 1
             Done{this} SubClassOf Open{next} or Done{next}\n"
        );
        let released = if is_safe || this < stages { "?task" } else { "?person" };
        steps += &format!(
            "if Open{this}(?task), Staff(?person) {{
                 Open{this} -= {{?task}}
                 Done{this} += {{?task}}
                 owner{this} -= [{{{released}}}]/owner{this}
                 owner{next} += [not Open{next} and not Done{next}]/{{(?task, ?person)}}
                 Open{next} += {{?task}} and not Done{next}
             }}\n"
        );
    }
    format!("{constraints}action advance(?task, ?person) {{\n{steps}}}\n")
}

/// Finishes one of a thousand projects, in N-Triples with two facts for each employee.
fn update(facts: usize, folder: &Path) -> Result<(Task, Option<Answer>)> {
    const TYPE: &str = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>";
    let mut triples = format!("<urn:g:old> {TYPE} <urn:g:FinishedPrj> .\n");
    for project in 0..1000 {
        writeln!(triples, "<urn:g:p{project}> {TYPE} <urn:g:Prj> .\n<urn:g:p{project}> {TYPE} <urn:g:ActivePrj> .")?;
    }
    for employee in 0..facts / 2 {
        writeln!(triples, "<urn:g:e{employee}> {TYPE} <urn:g:Empl> .")?;
        writeln!(triples, "<urn:g:e{employee}> <urn:g:worksFor> <urn:g:p{}> .", employee % 1000)?;
    }
    let schema = write(folder, "projects.kb", include_str!("../../examples/projects.kb"))?;
    let task = Task::Apply { schema, database: write(folder, "staff.nt", &triples)?, run: "finish(p1)" };
    Ok((task, Some(Answer::Truth(true))))
}
