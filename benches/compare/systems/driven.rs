//! The peers that are libraries, each run by a short program in `drivers/`.

use std::path::{Path, PathBuf};
use std::process::Command;

use super::{Job, System, Tools};
use crate::Result;
use crate::answer::{Answer, table_of_tsv};
use crate::convert::OwlApi;
use crate::process::{output, read, write};
use crate::work::Task;

pub fn hermit(tools: &Tools) -> Result<Box<dyn System>> {
    let owl_api = tools.owl_api.clone()?;
    Ok(Box::new(Hermit(Classifier { owl_api: owl_api.clone(), start: Box::new(move || owl_api.java("Hermit")) })))
}

pub fn rustdl(tools: &Tools) -> Result<Box<dyn System>> {
    let script = Script::new(tools, "rustdl", include_str!("../drivers/run_rustdl.py"))?;
    Ok(Box::new(Classifier { owl_api: tools.owl_api.clone()?, start: Box::new(move || script.command()) }))
}

pub fn oxigraph(tools: &Tools) -> Result<Box<dyn System>> {
    Ok(Box::new(Oxigraph(Script::new(tools, "pyoxigraph", include_str!("../drivers/run_oxigraph.py"))?)))
}

struct Script {
    python: PathBuf,
    file: PathBuf,
}

impl Script {
    fn new(tools: &Tools, package: &str, text: &str) -> Result<Self> {
        let python = tools.python.clone()?;
        output(Command::new(&python).args(["-c", &format!("import {package}")]))?;
        Ok(Self { python, file: write(tools.drivers, &format!("run_{package}.py"), text)? })
    }

    fn command(&self) -> Command {
        let mut command = Command::new(&self.python);
        command.arg(&self.file);
        command
    }
}

/// Takes an OWL/XML file and prints its hierarchy as TSV.
struct Classifier {
    owl_api: OwlApi,
    start: Box<dyn Fn() -> Command>,
}

impl System for Classifier {
    fn job(&self, task: &Task, folder: &Path, _: &Path) -> Result<Option<Job>> {
        let Task::Classify { ontology, imports } = task else { return Ok(None) };
        let mut command = (self.start)();
        command.arg(self.owl_api.owl_xml(ontology, imports, folder)?);
        Ok(Some(Job::new(command, |run| Answer::hierarchy_of_tsv(run.success()?))))
    }
}

/// A classifier that also checks consistency.
struct Hermit(Classifier);

impl System for Hermit {
    fn job(&self, task: &Task, folder: &Path, out: &Path) -> Result<Option<Job>> {
        let Task::Check(ontology) = task else { return self.0.job(task, folder, out) };
        let mut command = (self.0.start)();
        command.arg(ontology).arg("check");
        Ok(Some(Job::new(command, |run| Answer::of_verdict(run.success()?))))
    }
}

struct Oxigraph(Script);

impl System for Oxigraph {
    fn job(&self, task: &Task, _: &Path, out: &Path) -> Result<Option<Job>> {
        let Task::Paths { data, query } = task else { return Ok(None) };
        let (mut command, result) = (self.0.command(), out.join("result.tsv"));
        command.args([data, query, &result]);
        Ok(Some(Job::new(command, move |run| {
            run.success()?;
            Ok(Answer::Tables(vec![table_of_tsv(&read(&result)?)]))
        })))
    }
}
