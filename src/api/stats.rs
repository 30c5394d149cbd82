//! The size and time of each stage, during a call or after it.

use std::fmt;
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use arbory_automata::{Counter, Meter, Stage};

/// The work of a reasoner so far, from loading on. The stages and their sizes may change between versions.
#[derive(Clone, Default, Debug)]
#[non_exhaustive]
pub struct Stats {
    /// The name of the stage that is running, or `None` if the call has ended.
    pub running: Option<&'static str>,
    /// The stages that have been entered, in the order of the pipeline.
    pub stages: Vec<StageStats>,
}

/// The work of one stage.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct StageStats {
    /// Such as `reading` or `game`.
    pub name: &'static str,
    /// Its wall time, less that of the stages that ran within it.
    pub time: Duration,
    /// What it counts, such as `triples`, and how many.
    pub sizes: Vec<(&'static str, u64)>,
}

impl Stats {
    /// The stage of this name, if it has been entered.
    pub fn stage(&self, name: &str) -> Option<&StageStats> {
        self.stages.iter().find(|stage| stage.name == name)
    }

    /// The size of this name, if its stage has been entered.
    pub fn size(&self, name: &str) -> Option<u64> {
        self.stages.iter().flat_map(|stage| &stage.sizes).find(|size| size.0 == name).map(|size| size.1)
    }
}

type Watcher = Box<dyn FnMut(&Stats) + Send>;

/// A meter, and whoever is to be told of it.
#[derive(Default)]
pub struct Monitor {
    pub meter: Meter,
    watcher: Option<Mutex<Watcher>>,
}

impl Monitor {
    pub fn new(watcher: impl FnMut(&Stats) + Send + 'static) -> Self {
        Self { meter: Meter::default(), watcher: Some(Mutex::new(Box::new(watcher))) }
    }

    pub fn stats(&self) -> Stats {
        let size = |&counter: &Counter| (counter.name(), self.meter.get(counter));
        let stage = |&stage: &Stage| {
            let time = self.meter.time(stage)?;
            Some(StageStats { name: stage.name(), time, sizes: stage.counters().iter().map(size).collect() })
        };
        Stats { running: None, stages: Stage::ALL.iter().filter_map(stage).collect() }
    }

    pub fn report_progress(&self) {
        self.report(Some(self.meter.stage().map_or("working", Stage::name)));
    }

    pub fn report_end(&self) {
        self.report(None);
    }

    fn report(&self, running: Option<&'static str>) {
        if let Some(watcher) = &self.watcher {
            watcher.lock().unwrap_or_else(PoisonError::into_inner)(&Stats { running, ..self.stats() });
        }
    }
}

impl fmt::Debug for Monitor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Monitor").finish_non_exhaustive()
    }
}
