//! Runs the systems in turn on one piece of work, and judges their answers.

use std::fmt;
use std::fs;
use std::path::Path;

use itertools::Itertools;

use crate::answer::Answer;
use crate::process::{Cost, timed};
use crate::systems::{Job, Named};
use crate::work::Work;
use crate::{Options, Result};

pub struct Row {
    pub name: String,
    pub triples: Option<usize>,
    /// One for each system. The first is arbory's.
    pub outcomes: Vec<Outcome>,
}

pub enum Outcome {
    /// The system is not made for this work.
    NotRun,
    Right(Cost),
    /// No answer is expected, and no other system gave this one.
    Unconfirmed(Cost),
    Wrong(String),
    Unknown,
    Timeout,
    Failed(String),
}

impl Row {
    pub fn group(&self) -> &str {
        self.name.split_once('/').map_or(&self.name, |(group, _)| group)
    }

    /// The cost of arbory, if it is right.
    pub fn cost(&self) -> Option<Cost> {
        if let Outcome::Right(cost) = self.outcomes[0] { Some(cost) } else { None }
    }

    /// The cost of a peer divided by that of arbory, if both are right.
    pub fn ratio(&self, peer: usize) -> Option<Cost> {
        let (Outcome::Right(ours), Outcome::Right(theirs)) = (&self.outcomes[0], &self.outcomes[peer]) else {
            return None;
        };
        Some(Cost { seconds: theirs.seconds / ours.seconds, mebibytes: theirs.mebibytes / ours.mebibytes })
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let figures = |cost: &Cost| format!("{} s, {} MiB", rounded(cost.seconds), rounded(cost.mebibytes));
        match self {
            Self::NotRun => write!(f, "–"),
            Self::Right(cost) => write!(f, "{}", figures(cost)),
            Self::Unconfirmed(cost) => write!(f, "{}, unconfirmed", figures(cost)),
            Self::Wrong(_) => write!(f, "wrong"),
            Self::Unknown => write!(f, "unknown"),
            Self::Timeout => write!(f, "timeout"),
            Self::Failed(_) => write!(f, "failed"),
        }
    }
}

/// Two significant digits, or all those before the point.
pub fn rounded(number: f64) -> String {
    let decimals = (1.0 - number.log10().floor()).clamp(0.0, 6.0) as usize;
    format!("{number:.decimals$}")
}

/// A system's runs so far. They end with the first that has no good answer.
enum Trial {
    Going { job: Box<Job>, costs: Vec<Cost>, answer: Option<Answer> },
    Ended(Outcome),
}

pub fn row(work: &Work, systems: &[Named], options: &Options) -> Result<Row> {
    eprint!("{}:", work.name);
    let folder = tempfile::tempdir()?;
    let out = folder.path().join("out");
    let (task, expected) = (work.make)(folder.path())?;
    let start = |(_, system): &Named| match system.job(&task, folder.path(), &out) {
        Ok(Some(job)) => Trial::Going { job: Box::new(job), costs: Vec::new(), answer: None },
        Ok(None) => Trial::Ended(Outcome::NotRun),
        Err(error) => Trial::Ended(Outcome::Failed(format!("its input could not be prepared: {error}"))),
    };
    let entrants = if work.has_peers { systems } else { &systems[..1] };
    let trials = entrants.iter().map(start).pad_using(systems.len(), |_| Trial::Ended(Outcome::NotRun));
    let mut trials = trials.collect_vec();
    // Taking turns spreads any change in the machine's load over all systems.
    for _ in 0..options.runs.get() {
        for trial in &mut trials {
            fs::create_dir(&out)?;
            trial.run(expected.as_ref(), options.timeout, folder.path())?;
            fs::remove_dir_all(&out)?;
        }
    }

    let answers = trials.iter().map(Trial::answer).collect_vec();
    let agreed = |answer| answers.iter().filter(|&other| other == answer).count() > 1;
    let confirmed = answers.iter().map(|answer| expected.is_some() || agreed(answer)).collect_vec();
    let outcomes = trials.into_iter().zip(confirmed).map(|(trial, confirmed)| trial.outcome(confirmed)).collect_vec();
    let ran = systems.iter().zip(&outcomes).filter(|(_, outcome)| !matches!(outcome, Outcome::NotRun));
    eprintln!(" {}", ran.map(|((name, _), outcome)| format!("{name} {outcome}")).join("; "));
    Ok(Row { name: work.name.clone(), triples: work.triples, outcomes })
}

impl Trial {
    fn run(&mut self, expected: Option<&Answer>, limit: u32, folder: &Path) -> Result<()> {
        let Self::Going { job, costs, answer } = self else { return Ok(()) };
        let Some(run) = timed(&job.command, limit, folder)? else {
            *self = Self::Ended(Outcome::Timeout);
            return Ok(());
        };
        // With no expected answer, a system must at least repeat its own.
        match ((job.answer)(&run), expected.or(answer.as_ref())) {
            (Err(error), _) => *self = Self::Ended(Outcome::Failed(error.to_string())),
            (Ok(Answer::Unknown), _) => *self = Self::Ended(Outcome::Unknown),
            (Ok(found), Some(right)) if found != *right => *self = Self::Ended(Outcome::Wrong(found.difference(right))),
            (Ok(found), _) => {
                costs.push(run.cost);
                *answer = Some(found);
            }
        }
        Ok(())
    }

    fn answer(&self) -> Option<&Answer> {
        match self {
            Self::Going { answer, .. } => answer.as_ref(),
            Self::Ended(_) => None,
        }
    }

    fn outcome(self, confirmed: bool) -> Outcome {
        match self {
            Self::Going { costs, .. } if confirmed => Outcome::Right(median(&costs)),
            Self::Going { costs, .. } => Outcome::Unconfirmed(median(&costs)),
            Self::Ended(outcome) => outcome,
        }
    }
}

fn median(costs: &[Cost]) -> Cost {
    let of = |figure: fn(&Cost) -> f64| {
        let sorted = costs.iter().map(figure).sorted_by(f64::total_cmp).collect_vec();
        sorted[(sorted.len() - 1) / 2].midpoint(sorted[sorted.len() / 2])
    };
    Cost { seconds: of(|cost| cost.seconds), mebibytes: of(|cost| cost.mebibytes) }
}
