//! The library's face: load, check, query, test entailment, classify, explain, show, and run, verify and plan updates.

mod domain;
mod evidence;
mod explanation;
mod findings;
mod footprint;
mod game;
mod horn;
mod limits;
mod outcome;
mod requests;
mod session;
mod stats;
mod taxonomy;
mod topic;
mod updates;
mod worker;

use std::fmt;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use arbory_automata::Budget;
pub use domain::{ConcreteDomain, Constraint, Problem, Solution, Summand, Value};
pub use evidence::{Certification, Model};
pub use explanation::{Explanation, Explanations};
pub use findings::{Applied, Breach, Change, Counterexample, Database, Finding, Plan, Precondition};
pub use game::{GameSolution, solve_game};
pub use horn::{Export, Flaw, Pddl};
pub use limits::Limits;
pub use outcome::{Answer, Citation, Conflict, Entailment, Error, Reason, Verdict};
pub use requests::{Claim, Task};
use session::Session;
use stats::Monitor;
pub use stats::{StageStats, Stats};
pub use taxonomy::{Group, Taxonomy};
pub use topic::Topic;
use worker::Worker;

use crate::data::Domain;
use crate::diagnostic::Diagnostic;
use crate::read::{self, Asked, LoadOptions};
use crate::reason::{Settings, Stop};
use crate::shortcut::{Shortcut, Shortcuts};

/// The search for a minimal conflict may take this long, or [`BLAME_FACTOR`] times as long as the check that failed.
const BLAME_TIME: Duration = Duration::from_secs(30);
const BLAME_FACTOR: u32 = 100;

/// A file or a text to read. Its syntax is told from its content.
#[derive(Clone)]
pub struct Input(read::Input);

impl Input {
    /// The file at `path`, which may be gzipped. To a [`Loader`], a folder stands for the documents in it and below it.
    pub fn file(path: impl Into<PathBuf>) -> Self {
        Self(read::Input::File(path.into()))
    }

    /// Standard input, which may be gzipped. It can be read once.
    pub fn stdin() -> Self {
        Self(read::Input::Stdin)
    }

    /// A text, and the name by which messages call it.
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self(read::Input::Text { name: name.into(), text: text.into() })
    }
}

impl fmt::Debug for Input {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            read::Input::File(path) => f.debug_tuple("File").field(path).finish(),
            read::Input::Stdin => f.write_str("Stdin"),
            read::Input::Text { name, .. } => f.debug_tuple("Text").field(name).finish(),
        }
    }
}

/// Gathers the inputs of a knowledge base, and how to read them.
#[derive(Default, Debug)]
#[must_use]
pub struct Loader {
    inputs: Vec<Input>,
    database: Option<Input>,
    strict: bool,
    ignore_imports: bool,
    seals_texts: bool,
    unique_names: bool,
    named_only: bool,
    domain: Domain,
    limits: Limits,
    threads: Option<NonZeroUsize>,
    shortcuts: Shortcuts,
    monitor: Monitor,
}

impl Loader {
    /// No input, every option off, and no limit.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds OWL in any syntax, RDF data or `.kb` text. All inputs are merged.
    pub fn input(mut self, input: Input) -> Self {
        self.inputs.push(input);
        self
    }

    /// Sets the database that actions work on: facts, in `.kb` text or RDF. The other inputs are its constraints.
    ///
    /// To the calls that reason open-world, it is an input like any other.
    pub fn database(mut self, database: Input) -> Self {
        self.database = Some(database);
        self
    }

    /// Whether an axiom outside the logic, such as a SWRL rule, or an ill-formed literal is an error and not a warning.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Whether to go on without an import that is not found. Imports are never fetched from the network.
    pub fn ignore_imports(mut self, ignore_imports: bool) -> Self {
        self.ignore_imports = ignore_imports;
        self
    }

    /// Whether an import in an [`Input::text`] must be among the other inputs. By default it is also sought in the
    /// folders of the files, which is not for a stranger's text to bring about.
    pub fn seal_texts(mut self, seals_texts: bool) -> Self {
        self.seals_texts = seals_texts;
        self
    }

    /// Whether different names denote different individuals.
    pub fn unique_names(mut self, unique_names: bool) -> Self {
        self.unique_names = unique_names;
        self
    }

    /// Whether every variable and blank node of a query binds to a name, as in the W3C's entailment regime.
    pub fn named_only(mut self, named_only: bool) -> Self {
        self.named_only = named_only;
        self
    }

    /// What the comparisons in `holds(…)` mean, in place of the order and arithmetic of numbers and times.
    pub fn concrete_domain(mut self, domain: impl ConcreteDomain) -> Self {
        self.domain = domain::domain(domain);
        self
    }

    /// The limits on loading, and on each call of the reasoner.
    pub fn limits(mut self, limits: Limits) -> Self {
        self.limits = limits;
        self
    }

    /// How many threads may work at once: by default, one for each available core. No result depends on it.
    pub fn threads(mut self, threads: NonZeroUsize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// Switches a shortcut off. The answers stay the same, but may take far longer.
    pub fn without(mut self, shortcut: Shortcut) -> Self {
        self.shortcuts = self.shortcuts.without(shortcut);
        self
    }

    /// Shows `watcher` the progress of loading, and of each call of the reasoner.
    ///
    /// It runs on the calling thread, every few milliseconds, so it should be brief. Its last run before a call returns
    /// has no stage [running](Stats::running). A call of several steps has such a run after each.
    pub fn watch(mut self, watcher: impl FnMut(&Stats) + Send + 'static) -> Self {
        self.monitor = Monitor::new(watcher);
        self
    }

    /// Reads the inputs. Reasoning waits for the first check or query.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for the first fault in the inputs, and [`Error::Unfinished`] if a limit is reached.
    pub fn load(self) -> Result<Reasoner, Error> {
        let Self {
            inputs,
            database,
            strict,
            ignore_imports,
            seals_texts,
            unique_names,
            named_only,
            domain,
            limits,
            threads,
            shortcuts,
            monitor,
        } = self;
        let threads = threads.or_else(|| std::thread::available_parallelism().ok()).unwrap_or(NonZeroUsize::MIN);
        let inputs: Vec<_> = inputs.into_iter().map(|input| input.0).collect();
        let options = LoadOptions { strict, ignore_imports, seals_texts, named_only, threads, shortcuts };
        let settings = Settings { unique_names, domain, threads, shortcuts, ..Settings::default() };
        let worker = Worker::spawn(move || Session::new(options, settings), monitor).map_err(Error::Unfinished)?;
        let loading = worker.start(move |session, budget| session.load(&inputs, database.map(|it| it.0), budget));
        let warnings = loading.wait(&limits).map_err(Error::Unfinished)??;
        Ok(Reasoner { worker, limits, warnings })
    }
}

/// A loaded knowledge base. What one call learns of it serves the next.
///
/// The work runs on a thread that the reasoner owns, with a stack for deeply nested input. The calling thread watches
/// the [`Limits`], and returns as soon as one is reached. The reasoner can be used again after that, and after an error.
pub struct Reasoner {
    worker: Worker<Session>,
    limits: Limits,
    warnings: Vec<Diagnostic>,
}

impl Reasoner {
    /// Does the knowledge base have a model?
    ///
    /// # Errors
    ///
    /// [`Error::Input`] if the axioms break a rule of the logic, as by counting along a transitive role.
    pub fn check(&mut self) -> Result<Verdict, Error> {
        match self.run(&self.limits.starting_now(), Session::is_consistent) {
            Ok(true) => Ok(Verdict::Yes),
            Ok(false) => Ok(Verdict::No),
            Err(Error::Unfinished(reason)) => Ok(Verdict::Unknown(reason)),
            Err(error) => Err(error),
        }
    }

    /// The certain answers of a query, written as a rule or in SPARQL.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the query or the axioms, and [`Error::Inconsistent`] if there is no model.
    pub fn query(&mut self, query: Input) -> Result<Answer, Error> {
        match self.answer(query, &self.limits.starting_now()) {
            Err(Error::Unfinished(reason)) => Ok(Answer::Unknown(reason)),
            other => other,
        }
    }

    /// Does every axiom and fact of `goal` hold in every model? With no model, all do.
    ///
    /// The goal is in any syntax, and is read under the names and declarations of the knowledge base. Its blank nodes
    /// are existential, and its annotations and declarations claim nothing.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the goal or the axioms.
    pub fn entails(&mut self, goal: Input) -> Result<Entailment, Error> {
        let limits = &self.limits.starting_now();
        let read = self.run(limits, move |session, budget| session.read_goal(goal.0, budget).map_err(Stop::Refused));
        let entailment = read.and_then(|(goal, warnings)| {
            self.warnings.extend(warnings);
            self.run(limits, move |session, budget| session.entails(goal, budget))
        });
        match entailment {
            Err(Error::Unfinished(reason)) => Ok(Entailment::Unknown(reason)),
            other => other,
        }
    }

    /// The hierarchy of the named classes.
    ///
    /// # Errors
    ///
    /// [`Error::Input`] for a fault in the axioms, [`Error::Inconsistent`] if there is no model, and
    /// [`Error::Unfinished`] if some subsumption is left open.
    pub fn classify(&mut self) -> Result<Taxonomy, Error> {
        self.taxonomy(false)
    }

    /// The hierarchy of the named classes, with each named individual in its most specific ones.
    ///
    /// # Errors
    ///
    /// Those of [`Self::classify`].
    pub fn realize(&mut self) -> Result<Taxonomy, Error> {
        self.taxonomy(true)
    }

    /// A reasoner for the same knowledge base, to answer beside this one. It holds a copy, and reads no file again.
    ///
    /// # Errors
    ///
    /// [`Error::Unfinished`] if a limit is reached.
    pub fn fork(&self) -> Result<Self, Error> {
        let copy = self.run(&self.limits, |session, _| Ok(session.copy()))?;
        let worker = Worker::spawn(copy, Monitor::default()).map_err(Error::Unfinished)?;
        Ok(Self { worker, limits: self.limits.clone(), warnings: Vec::new() })
    }

    /// The warnings about the inputs, the queries and the goals that have not been taken yet.
    pub fn take_warnings(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.warnings)
    }

    /// The size and time of each stage, over loading and all calls so far.
    pub fn stats(&self) -> Stats {
        self.worker.monitor.stats()
    }

    /// Replaces the limits, for all later calls.
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    fn answer(&mut self, query: Input, limits: &Limits) -> Result<Answer, Error> {
        let (question, warnings) =
            self.run(limits, move |session, budget| session.read(&query.0, budget).map_err(Stop::Refused))?;
        self.warnings.extend(warnings);
        self.expect_model(limits)?;
        self.run(limits, move |session, budget| match question {
            Asked::Plain(question) => session.answer(question, budget),
            Asked::Compound(query, _) => session.evaluate(*query, budget),
        })
    }

    fn taxonomy(&self, with_individuals: bool) -> Result<Taxonomy, Error> {
        let limits = &self.limits.starting_now();
        self.expect_model(limits)?;
        self.run(limits, move |session, budget| session.classify(with_individuals, budget))
    }

    fn expect_model(&self, limits: &Limits) -> Result<(), Error> {
        let start = Instant::now();
        if !self.run(limits, Session::is_consistent)? {
            let allowance = BLAME_TIME.max(start.elapsed() * BLAME_FACTOR);
            return Err(Error::Inconsistent(self.harvest(&limits.clone().time(allowance), Session::conflict)));
        }
        Ok(())
    }

    /// For a job that hands over what it has when it is told to stop.
    fn harvest<T: Send + 'static>(
        &self,
        limits: &Limits,
        job: impl FnOnce(&mut Session, &Budget) -> T + Send + 'static,
    ) -> T {
        let task = self.worker.start(job);
        task.wait(limits).or_else(|_| task.wait(&Limits::new())).expect("no limit is left to reach")
    }

    fn run<T: Send + 'static>(
        &self,
        limits: &Limits,
        job: impl FnOnce(&mut Session, &Budget) -> Result<T, Stop> + Send + 'static,
    ) -> Result<T, Error> {
        self.worker.start(job).wait(limits).map_err(Error::Unfinished)?.map_err(stopped)
    }
}

fn stopped(stop: Stop) -> Error {
    match stop {
        Stop::Refused(diagnostic) => Error::Input(diagnostic),
        Stop::Unknown(why) => Error::Unfinished(Reason::Undecided(why)),
    }
}

impl fmt::Debug for Reasoner {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Reasoner").field("limits", &self.limits).finish_non_exhaustive()
    }
}
