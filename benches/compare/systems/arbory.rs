//! arbory reads the files as they are in the corpus.

use std::path::{Path, PathBuf};
use std::process::Command;

use itertools::Itertools;

use super::{Job, System};
use crate::Result;
use crate::answer::{Answer, table_of_tsv};
use crate::process::{Finished, output, read, write};
use crate::work::Task;

/// A hard case could fill the machine within the time limit.
const MEMORY_LIMIT: [&str; 2] = ["--memory", "4G"];

struct Arbory(PathBuf);

pub fn find(binary: &Path) -> Result<Box<dyn System>> {
    output(Command::new(binary).arg("--version"))?;
    Ok(Box::new(Arbory(binary.into())))
}

impl System for Arbory {
    fn job(&self, task: &Task, folder: &Path, out: &Path) -> Result<Option<Job>> {
        let mut command = Command::new(&self.0);
        Ok(Some(match task {
            Task::Classify { ontology, .. } => {
                command.args(["classify", "--ignore-imports"]).arg(ontology);
                job(command, |run| Answer::hierarchy_of_tsv(run.success()?))
            }
            Task::Query { ontology, data, queries } => {
                command.arg("query").args([ontology, data]).arg("--out").arg(out);
                command.args(queries.iter().flat_map(|query| [Path::new("-q"), query]));
                let results = queries.iter().filter_map(|query| query.file_name());
                let results = results.map(|name| out.join(name).with_extension("tsv")).collect_vec();
                job(command, move |run| {
                    run.success()?;
                    let tables = results.iter().map(|file| read(file).map(|text| table_of_tsv(&text)));
                    Ok(Answer::Tables(tables.try_collect()?))
                })
            }
            Task::Paths { data, query } => {
                command.arg("query").arg(data).arg("-q").arg(query);
                job(command, one_result)
            }
            Task::Check(ontology) => {
                command.arg("check").arg(ontology).args(MEMORY_LIMIT);
                job(command, verdict)
            }
            Task::Verify(schema) => {
                command.arg("verify").arg(schema).args(MEMORY_LIMIT);
                job(command, verdict)
            }
            Task::Apply { schema, database, run } => {
                command.arg("apply").arg(schema).arg("--db").arg(database).args(["--run", run]);
                command.arg("--out").arg(out.join("new.nt"));
                job(command, verdict)
            }
            Task::Plan { ontology, original: [domain, problem], .. } => {
                command.arg("plan").arg(ontology).arg("--domain").arg(domain).arg("--problem").arg(problem);
                command.args(MEMORY_LIMIT);
                job(command, verdict)
            }
            Task::Family(case) => {
                command.arg("query").arg(write(folder, "family.kb", &case.kb)?).args(["-e", &case.query]);
                command.args(MEMORY_LIMIT);
                job(command, one_result)
            }
        }))
    }
}

fn job(command: Command, result: impl Fn(&Finished) -> Result<Answer> + 'static) -> Job {
    Job::new(command, move |run| match run.status {
        Some(3) => Ok(Answer::Unknown),
        Some(4) => Ok(Answer::Inconsistent),
        _ => result(run),
    })
}

fn verdict(run: &Finished) -> Result<Answer> {
    match if run.status == Some(1) { &run.stdout } else { run.success()? }.lines().next().unwrap_or_default() {
        "preserved" | "valid" | "plan" => Ok(Answer::Truth(true)),
        "violated" | "invalid" | "no plan" => Ok(Answer::Truth(false)),
        other => Answer::of_verdict(other),
    }
}

fn one_result(run: &Finished) -> Result<Answer> {
    Ok(match run.stdout.trim().parse() {
        Ok(truth) => Answer::Truth(truth),
        Err(_) => Answer::Tables(vec![table_of_tsv(run.success()?)]),
    })
}
