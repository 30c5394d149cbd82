//! The command line: a thin shell over the library. Only results go to standard output.

mod aligned;
mod apply;
mod arguments;
mod classify;
mod findings;
mod output;
mod plan;
mod progress;
mod query;
mod report;
mod rewrite;
mod stats;
mod verify;

use std::fs;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use arbory::{Entailment, Error, Input, Limits, Loader, Reasoner, Verdict};
use arguments::{Arguments, Command, Common, Entails};
use clap::{CommandFactory, FromArgMatches};
use progress::Progress;

/// How a command ends. Of several, the last in this order stands.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Yes,
    No,
    Unknown,
    Inconsistent,
    BadInput,
}

impl From<Status> for ExitCode {
    fn from(status: Status) -> Self {
        Self::from(match status {
            Status::Yes => 0,
            Status::No => 1,
            Status::BadInput => 2,
            Status::Unknown => 3,
            Status::Inconsistent => 4,
        })
    }
}

/// The `Err` is the status of a command that ends early, and has already said why.
type Outcome<T> = Result<T, Status>;

pub fn run() -> ExitCode {
    let start = Instant::now();
    let matches = Arguments::command().get_matches();
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match arguments.command {
        Command::Check(arguments) if arguments.finite => verify::check_finite(&arguments),
        Command::Check(arguments) => check(&arguments.common),
        Command::Query(arguments) => query::run(&arguments, matches.subcommand_matches("query").unwrap_or(&matches)),
        Command::Entails(arguments) => entails(&arguments),
        Command::Classify(arguments) => classify::run(&arguments),
        Command::Apply(arguments) => apply::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Plan(arguments) => plan::run(&arguments),
        Command::Rewrite(arguments) => rewrite::run(&arguments),
    };
    stats::print(start.elapsed());
    outcome.unwrap_or_else(|status| status).into()
}

fn check(common: &Common) -> Outcome<Status> {
    let (word, status) = match load(common)?.check().map_err(fail)? {
        Verdict::Yes => ("consistent", Status::Yes),
        Verdict::No => ("inconsistent", Status::No),
        Verdict::Unknown(reason) => return Ok(unknown(&reason)),
    };
    output::print(|out| writeln!(out, "{word}"))?;
    Ok(status)
}

fn entails(Entails { goal, common }: &Entails) -> Outcome<Status> {
    expect_file(goal)?;
    let mut reasoner = load(common)?;
    let entailment = reasoner.entails(Input::file(goal));
    report::warnings(&reasoner.take_warnings());
    match entailment.map_err(fail)? {
        Entailment::Yes => {
            output::print(|out| writeln!(out, "entailed"))?;
            if matches!(reasoner.check(), Ok(Verdict::No)) {
                report::note("the knowledge base is inconsistent, so it entails every goal");
            }
            Ok(Status::Yes)
        }
        Entailment::No(citation) => {
            output::print(|out| writeln!(out, "not entailed"))?;
            report::note(&format!("this does not follow: {citation}"));
            Ok(Status::No)
        }
        Entailment::Unknown(reason) => Ok(unknown(&reason)),
    }
}

/// A wrong path should come out before a long load.
fn expect_file(path: &Path) -> Outcome<()> {
    fs::metadata(path).map(drop).map_err(|error| refuse(format!("cannot read {}: {error}", path.display())))
}

fn load(common: &Common) -> Outcome<Reasoner> {
    load_with(common, None, |loader| loader)
}

fn load_with(common: &Common, max_size: Option<usize>, finish: impl FnOnce(Loader) -> Loader) -> Outcome<Reasoner> {
    let mut limits = max_size.into_iter().fold(Limits::new(), Limits::elements);
    if let Some(deadline) = common.timeout.and_then(|timeout| Instant::now().checked_add(timeout)) {
        limits = limits.deadline(deadline);
    }
    if let Some(bytes) = common.memory {
        limits = limits.memory(bytes);
    }
    let loader = common.files.iter().map(Input::file).fold(Loader::new(), Loader::input).limits(limits);
    let loader = loader.strict(common.strict).ignore_imports(common.ignore_imports).unique_names(common.unique_names);
    let mut loader = common.without.iter().copied().flatten().copied().fold(loader, Loader::without);
    if let Some(threads) = common.threads {
        loader = loader.threads(threads);
    }
    let mut reasoner = watched(finish(loader), common.stats).load().map_err(fail)?;
    report::warnings(&reasoner.take_warnings());
    Ok(reasoner)
}

fn watched(loader: Loader, keeps_stats: bool) -> Loader {
    let mut progress = Progress::new();
    loader.watch(move |stats| {
        if let Some(progress) = &mut progress {
            progress.update(stats);
        }
        if keeps_stats {
            stats::keep(stats);
        }
    })
}

fn fail(error: Error) -> Status {
    match error {
        Error::Input(diagnostic) => {
            report::fault(&diagnostic);
            Status::BadInput
        }
        Error::Inconsistent(conflict) => {
            report::conflict(&conflict);
            Status::Inconsistent
        }
        Error::Unfinished(reason) => unknown(&reason),
        other => refuse(other),
    }
}

fn refuse(problem: impl ToString) -> Status {
    report::error(&problem.to_string());
    Status::BadInput
}

fn unknown(reason: &impl ToString) -> Status {
    let printed = output::print(|out| writeln!(out, "unknown"));
    report::note(&reason.to_string());
    printed.err().unwrap_or(Status::Unknown)
}
