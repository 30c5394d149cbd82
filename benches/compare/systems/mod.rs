//! How each system is found, started and understood.

mod arbory;
mod downward;
mod driven;
mod eprover;
mod konclude;

use std::path::{Path, PathBuf};
use std::process::Command;

use crate::answer::Answer;
use crate::convert::OwlApi;
use crate::process::{Finished, output};
use crate::work::Task;
use crate::{Options, Result};

pub trait System {
    /// Prepares the input in `folder`, which is not timed. Gives `None` for a task that the system is not made for.
    /// The process may write to the empty folder `out`.
    fn job(&self, task: &Task, folder: &Path, out: &Path) -> Result<Option<Job>>;
}

pub struct Job {
    pub command: Command,
    pub answer: Reader,
}

type Reader = Box<dyn Fn(&Finished) -> Result<Answer>>;

impl Job {
    fn new(command: Command, answer: impl Fn(&Finished) -> Result<Answer> + 'static) -> Self {
        Self { command, answer: Box::new(answer) }
    }
}

pub type Named = (&'static str, Box<dyn System>);

/// What the peers are run with. An `Err` says why something is absent.
struct Tools<'a> {
    python: std::result::Result<PathBuf, String>,
    owl_api: std::result::Result<OwlApi, String>,
    drivers: &'a Path,
    /// In seconds.
    limit: u32,
}

type Find = fn(&Tools) -> Result<Box<dyn System>>;

const PEERS: [(&str, Find); 6] = [
    ("Konclude", konclude::find),
    ("HermiT", driven::hermit),
    ("rustdl", driven::rustdl),
    ("Oxigraph", driven::oxigraph),
    ("E", eprover::find),
    ("Downward", downward::find),
];

pub fn peer_names() -> Vec<&'static str> {
    PEERS.iter().map(|(name, _)| *name).collect()
}

/// arbory, and then the peers that are present. Each of the others gets a note.
pub fn find(options: &Options, drivers: &Path, notes: &mut Vec<String>) -> Result<Vec<Named>> {
    let mut systems: Vec<Named> = vec![("arbory", arbory::find(&options.arbory)?)];
    // A launcher in front of the interpreter would add its own time.
    let python = output(Command::new(&options.python).args(["-c", "import sys; print(sys.executable)"]));
    let tools = Tools {
        python: python.map(PathBuf::from).map_err(|error| error.to_string()),
        owl_api: OwlApi::find(&options.python, drivers).map_err(|error| format!("it needs the OWL API: {error}")),
        drivers,
        limit: options.timeout,
    };
    for (name, find) in PEERS {
        let unwanted = options.skip.iter().any(|skipped| skipped.eq_ignore_ascii_case(name));
        match if unwanted { Err("`--skip` names it".into()) } else { find(&tools) } {
            Ok(system) => systems.push((name, system)),
            Err(reason) => notes.push(format!("{name} is skipped: {reason}.")),
        }
    }
    Ok(systems)
}
