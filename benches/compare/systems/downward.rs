//! Fast Downward, on tasks whose ontology is already compiled into the PDDL.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Job, System, Tools};
use crate::Result;
use crate::answer::Answer;
use crate::process::output;
use crate::work::Task;

/// Importing the package would need a planning library that the planner itself does without.
const LOCATE: &str = "import importlib.util as u; print(u.find_spec('up_fast_downward').submodule_search_locations[0])";
const GREEDY: &str = "let(h,ff(),lazy_greedy([h],preferred=[h]))";
/// The exit statuses for a task that is proved to have no plan, and those for a limit.
const UNSOLVABLE: [i32; 2] = [10, 11];
const EXHAUSTED: [i32; 6] = [12, 20, 21, 22, 23, 24];

struct Downward {
    python: PathBuf,
    driver: PathBuf,
    limit: u32,
}

pub fn find(tools: &Tools) -> Result<Box<dyn System>> {
    let python = tools.python.clone()?;
    let package = output(Command::new(&python).args(["-c", LOCATE])).map_err(|_| "it needs `up-fast-downward`")?;
    Ok(Box::new(Downward { python, driver: Path::new(&package).join("downward/fast-downward.py"), limit: tools.limit }))
}

impl System for Downward {
    fn job(&self, task: &Task, _: &Path, out: &Path) -> Result<Option<Job>> {
        let Task::Plan { compiled, .. } = task else { return Ok(None) };
        let mut command = Command::new(&self.python);
        // Killing the driver leaves its children running, so they need a limit of their own.
        command.arg(&self.driver).args(["--overall-time-limit", &(self.limit + 1).to_string()]);
        command.args(["--overall-memory-limit", "4G"]);
        command.arg("--sas-file").arg(out.join("task.sas")).arg("--plan-file").arg(out.join("plan"));
        command.args(compiled).args(["--search", GREEDY]);
        Ok(Some(Job::new(command, |run| match run.status {
            Some(status) if UNSOLVABLE.contains(&status) => Ok(Answer::Truth(false)),
            Some(status) if EXHAUSTED.contains(&status) => Ok(Answer::Unknown),
            _ => run.success().map(|_| Answer::Truth(true)),
        })))
    }
}
