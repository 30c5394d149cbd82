//! E proves or refutes the first-order translation of a yes-or-no case.

use std::path::Path;
use std::process::Command;

use super::{Job, System, Tools};
use crate::answer::Answer;
use crate::families::{Case, Known};
use crate::process::{output, write};
use crate::work::Task;
use crate::{Result, tptp};

struct Eprover;

pub fn find(_: &Tools) -> Result<Box<dyn System>> {
    output(Command::new("eprover").arg("--version"))?;
    Ok(Box::new(Eprover))
}

impl System for Eprover {
    fn job(&self, task: &Task, folder: &Path, _: &Path) -> Result<Option<Job>> {
        let Task::Family(case @ Case { answer: Known::Truth(_), .. }) = task else { return Ok(None) };
        let problem = tptp::translate(case)?;
        let mut command = Command::new("eprover");
        // `--auto-schedule` would fork provers that outlive the time limit.
        command.args(["--auto", "--silent", "--memory-limit=4096"]).arg(write(folder, "family.p", &problem.text)?);
        Ok(Some(Job::new(command, move |run| {
            match run.stdout.lines().find_map(|line| line.split_once("SZS status ")).map(|(_, status)| status) {
                Some("Theorem") => Ok(Answer::Truth(true)),
                Some("CounterSatisfiable") if problem.countermodels_count => Ok(Answer::Truth(false)),
                Some("ContradictoryAxioms") => Ok(Answer::Inconsistent),
                Some(_) => Ok(Answer::Unknown),
                None => run.success().and(Err("it printed no SZS status".into())),
            }
        })))
    }
}
