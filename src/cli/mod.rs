//! The command line: a thin shell over the library. Only results go to standard output.

mod aligned;
mod apply;
mod arguments;
mod classify;
mod evidence;
mod findings;
mod output;
mod plan;
mod progress;
mod query;
mod report;
mod rewrite;
mod serve;
mod show;
mod stats;
mod values;
mod verify;

use std::fs;
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

use arbory::{Entailment, Error, Input, Limits, Loader, Reasoner, Topic, Verdict};
use arguments::{Arguments, Bounds, Check, Command, Common, Entails};
use clap::{CommandFactory, FromArgMatches};
use evidence::Place;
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
    output::outlive_size_limit();
    let matches = match Arguments::command().try_get_matches() {
        Ok(matches) => matches,
        Err(error) if error.use_stderr() => error.exit(),
        // The help or the version. Left to itself, clap would pass over a failure to write it.
        Err(text) => return output::print(|_| text.print()).err().unwrap_or(Status::Yes).into(),
    };
    let arguments = Arguments::from_arg_matches(&matches).unwrap_or_else(|error| error.exit());
    let outcome = match arguments.command {
        Command::Check(arguments) if arguments.finite => verify::check_finite(&arguments),
        Command::Check(arguments) => check(&arguments),
        Command::Query(arguments) => query::run(&arguments, matches.subcommand_matches("query").unwrap_or(&matches)),
        Command::Entails(arguments) => entails(&arguments),
        Command::Classify(arguments) => classify::run(&arguments),
        Command::Apply(arguments) => apply::run(&arguments),
        Command::Verify(arguments) => verify::run(&arguments),
        Command::Plan(arguments) => plan::run(&arguments),
        Command::Rewrite(arguments) => rewrite::run(&arguments),
        Command::Certify(arguments) => evidence::certify(&arguments),
        Command::Show(arguments) => show::run(&arguments),
        Command::Game(arguments) => show::game(&arguments),
        Command::Serve(arguments) => serve::run(&arguments),
        Command::Completions { shell } => completions(shell),
    };
    stats::print(start.elapsed());
    outcome.unwrap_or_else(|status| status).into()
}

fn check(Check { evidence, common, .. }: &Check) -> Outcome<Status> {
    evidence::prepare(evidence, &common.files)?;
    let mut reasoner = load(common)?;
    let (word, status) = match reasoner.check().map_err(fail)? {
        Verdict::Yes => ("consistent", Status::Yes),
        Verdict::No => ("inconsistent", Status::No),
        Verdict::Unknown(reason) => return Ok(unknown(&reason)),
    };
    output::print(|out| writeln!(out, "{word}"))?;
    evidence::give(&mut reasoner, &Topic::consistency(), evidence, status == Status::Yes, Place::AfterVerdict)?;
    Ok(status)
}

fn entails(Entails { goal, evidence, common }: &Entails) -> Outcome<Status> {
    evidence::prepare(evidence, common.files.iter().chain([goal]))?;
    let goal = evidence::input(goal, evidence)?;
    let mut reasoner = load(common)?;
    let entailment = reasoner.entails(goal.clone());
    report::warnings(&reasoner.take_warnings());
    let status = match entailment.map_err(fail)? {
        Entailment::Yes => {
            output::print(|out| writeln!(out, "entailed"))?;
            if matches!(reasoner.check(), Ok(Verdict::No)) {
                report::note("the knowledge base is inconsistent, so it entails every goal");
            }
            Status::Yes
        }
        Entailment::No(citation) => {
            output::print(|out| writeln!(out, "not entailed"))?;
            report::note(&format!("this does not follow: {citation}"));
            Status::No
        }
        Entailment::Unknown(reason) => return Ok(unknown(&reason)),
    };
    evidence::give(&mut reasoner, &Topic::goal(goal), evidence, status == Status::No, Place::AfterVerdict)?;
    Ok(status)
}

fn completions(shell: clap_complete::Shell) -> Outcome<Status> {
    // The generator would panic at a closed pipe.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "arbory", &mut script);
    output::print(|out| out.write_all(&script)).map(|()| Status::Yes)
}

fn is_stdin(path: &Path) -> bool {
    path.as_os_str() == "-"
}

fn file(path: impl AsRef<Path>) -> Input {
    if is_stdin(path.as_ref()) { Input::stdin() } else { Input::file(path.as_ref()) }
}

/// A wrong path should come out before a long load.
fn expect_file(path: &Path) -> Outcome<()> {
    if is_stdin(path) {
        return Ok(());
    }
    fs::metadata(path).map(drop).map_err(|error| refuse(format!("cannot read {}: {error}", path.display())))
}

fn load(common: &Common) -> Outcome<Reasoner> {
    load_with(common, None, |loader| loader)
}

fn load_with(common: &Common, max_size: Option<usize>, finish: impl FnOnce(Loader) -> Loader) -> Outcome<Reasoner> {
    let limits = max_size.into_iter().fold(limits(&common.bounds), Limits::elements);
    let loader = common.files.iter().map(file).fold(loader(common), Loader::input).limits(limits);
    let mut reasoner = watched(finish(loader), common.stats).load().map_err(fail)?;
    report::warnings(&reasoner.take_warnings());
    Ok(reasoner)
}

/// The time counts from now.
fn limits(Bounds { timeout, memory }: &Bounds) -> Limits {
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    memory.iter().copied().fold(deadline.into_iter().fold(Limits::new(), Limits::deadline), Limits::memory)
}

/// With the options, but no file and no limit.
fn loader(common: &Common) -> Loader {
    let loader =
        Loader::new().strict(common.strict).ignore_imports(common.ignore_imports).unique_names(common.unique_names);
    let loader = common.without.iter().copied().flatten().copied().fold(loader, Loader::without);
    common.threads.into_iter().fold(loader, Loader::threads)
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
